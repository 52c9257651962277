"""Mark a class: ``python run.py mark LAB SUBMISSIONS``. docs/teaching.md is the manual.

A download only adds to a ledger (`records`) of hand-ins. Everything else is worked out from the
whole ledger in every run, so the order of the downloads cannot matter.

In:   `downloads` lists the files, `students` says whose they are, `handins` keeps them, and
      `platforms` reads the class list. `adopting` takes over what was marked in another way.
Mark: `people` makes students of the hand-ins, `choosing` finds the notebook, `repair` mends a copy,
      `ours` and `words` find stray answers, `grading` runs nbgrader, and `handmarks` says which
      marks still hold. `marker` joins them.
Out:  `sheet`, `uploads` and `term`.
"""
