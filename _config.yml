title: Distributed Estimation in Hierarchical Sensor Networks
author: The hwsn project
copyright: ""
only_build_toc_files: true
exclude_patterns: [_build, .venv, .git, .pytest_cache, .mypy_cache, .ruff_cache, build, dist, workspace, course, book/labs/source, book/homework]

# Set the URL to turn on the source, Binder and Colab buttons (docs/publishing.md).
repository:
  url: ""
  branch: main

# Set the site's own address, and its notebooks will install the library from there.
html:
  baseurl: ""
  favicon: book/_static/favicon.svg

# cache: a notebook runs again if its code, the library or a data file under book/ has changed.
# force: every notebook runs in every build. book/_ext/hwsn_book/outputs.py carries both out.
execute:
  execute_notebooks: cache
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: hwsn.tex

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx.ext.githubpages
    - sphinx_proof
    - sphinx_exercise
  local_extensions:
    hwsn_book: book/_ext
  recursive_update: true
  config:
    language: en
    bibtex_reference_style: hwsn
    bibtex_default_style: plain
    html_static_path: [book/_static]
    html_css_files: [book.css, boxes.css, figures.css]
    html_js_files: [explorer.js, enlarge.js, accessibility.js, navigation.js]
    mathjax_path: mathjax/tex-chtml.js
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true
    html_show_copyright: false
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: []
    nb_ipywidgets_js: {}
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    exercise_style: solution_follow_exercise

    # A folder with Pyodide's distribution, for readers with no internet (docs/browser.md).
    hwsn_pyodide_folder: ""

    # The API reference. Docstrings name types and arguments that have no entry to link to.
    default_role: py:obj
    nitpick_ignore_regex: [["py:.*", ".*"]]
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_use_ivar: true

    # The PDF; the rest of its preamble is book/_ext/hwsn_book/hwsn.sty.
    latex_toplevel_sectioning: chapter
    latex_domain_indices: false
    latex_use_xindy: false
    latex_elements:
      papersize: a4paper
      pointsize: 11pt
      extraclassoptions: oneside
      figure_align: H
      fncychap: ""
      makeindex: ""
      printindex: ""
      # Otherwise fontspec takes accents and Greek capitals from a text font that lacks them.
      passoptionstopackages: \PassOptionsToPackage{no-math}{fontspec}
      preamble: \usepackage{hwsn}
