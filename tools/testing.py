"""The stages of ``python run.py test``."""

import time
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from tools.building import build
from tools.process import Command, TaskError, run_module, say, worker_count

STAGES = ("unit", "notebooks", "build", "site")
# These read the built site, so they wait for it.
SITE_TESTS = ("tests/browser", "tests/packaging")


def run(
    root: Path, python: Path, stages: Sequence[str], *, allow_skips: bool, everything: bool = False
) -> None:
    """Run these stages, or the first two. A failure stops only what depends on it.

    With ``everything``, add the tests marked ``slow``, and run all stages if none is named.
    """
    stages = stages or (STAGES if everything else STAGES[:2])
    outcomes: dict[str, str] = {}
    failed = []
    for stage in (stage for stage in STAGES if stage in stages):
        if stage == "site" and "build" in failed:
            outcomes[stage] = "not run, as the build failed"
            continue
        say(f"\n===== {stage} =====")
        start = time.monotonic()
        try:
            if stage == "build":
                build.html(root, python)
            else:
                _pytest(
                    root, python, stage, _selection(root, python, stage, everything), allow_skips
                )
            outcomes[stage] = f"passed in {time.monotonic() - start:.0f} s"
        except TaskError as error:
            outcomes[stage] = f"FAILED. {error}"
            failed.append(stage)

    say("\n" + "\n".join(f"{stage:<10} {outcome}" for stage, outcome in outcomes.items()))
    if failed:
        raise TaskError(f"these stages failed: {', '.join(failed)}")


def _selection(root: Path, python: Path, stage: str, everything: bool) -> Command:
    """Return the arguments with which pytest runs one stage."""
    tests = ["--dist=loadgroup", *([] if everything else ["-m", "not slow"])]
    if stage == "unit":
        return [*tests, *(f"--ignore={folder}" for folder in SITE_TESTS)]
    if stage == "site":
        build.html(root, python, reuse=True)
        return [*tests, *SITE_TESTS]
    return ["--nbval"]


def _pytest(root: Path, python: Path, stage: str, selection: Command, allow_skips: bool) -> None:
    report = root / "_build" / "reports" / f"{stage}.xml"
    options = ["-q", f"--numprocesses={worker_count()}", f"--junitxml={report}"]
    if run_module(python, "pytest", *options, *selection, cwd=root):
        hint = " If a change of output is intended, run: python run.py refresh"
        raise TaskError("See pytest's report above." + (hint if stage == "notebooks" else ""))
    skipped = len(ElementTree.parse(report).findall(".//skipped"))
    if skipped and not allow_skips:
        raise TaskError(f"{skipped} skipped, and --no-skips allows none.")
