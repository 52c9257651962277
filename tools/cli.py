"""The command line of ``run.py``."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from tools import testing
from tools.building import build, serve
from tools.installing import environment
from tools.process import ROOT, TaskError, run_module, say
from tools.teaching import course

# These hand any further arguments to the program that they start.
FORWARDING = {
    "lab": "open your own copy of the chapters and labs in JupyterLab",
    "bench": "run the benchmarks",
    "mark": "mark a class's labs, and fill Moodle's or Canvas's sheet (see docs/teaching.md)",
    "course": "open the instructor's folder, course/, in JupyterLab",
    "nbgrader": "run nbgrader on the labs in course/ (see docs/teaching.md)",
    "lock": "write requirements.txt from pyproject.toml; --upgrade takes the newest versions",
}

# The extras of pyproject.toml that each task installs, beside what the library needs.
NEEDS = {
    "book": ["site"],
    "build": ["site"],
    "pdf": ["site"],
    "test": ["test"],
    "refresh": ["nbgrader"],
    "lab": ["lab"],
    "bench": [],
    "mark": ["nbgrader"],
    "course": ["nbgrader", "lab"],
    "nbgrader": ["nbgrader"],
    "lock": ["lock"],
}


def parser() -> argparse.ArgumentParser:
    """Describe the tasks and their options."""
    top = argparse.ArgumentParser(
        prog="python run.py", description="Each task first installs what it needs into .venv."
    )
    tasks = top.add_subparsers(dest="task", metavar="task", title="tasks")

    book = tasks.add_parser("book", help="build what has changed, serve the book and open it")
    book.add_argument("--port", type=_port, default=8000, help="the port to try first (8000)")
    book.add_argument("--no-browser", action="store_true", help="only print the address")
    tasks.add_parser("build", help="run every notebook and write the site to _build/html")
    tasks.add_parser("pdf", help="make the book as a PDF (needs TeX)")

    test = tasks.add_parser("test", help="test the library and the notebooks, or these stages")
    test.add_argument("stages", nargs="*", type=_stage, help=f"any of {', '.join(testing.STAGES)}")
    test.add_argument(
        "--all", action="store_true", help="add the build, the site and the slow tests"
    )
    test.add_argument("--no-skips", action="store_true", help="count a skipped test as a failure")

    refresh = tasks.add_parser("refresh", help="store new outputs, and remake the student labs")
    refresh.add_argument("notebooks", nargs="*", type=_notebook, help="all, if none is named")
    install = tasks.add_parser("install", help="only install")
    install.add_argument("tasks", nargs="*", type=_task, help="everything, if no task is named")

    for name, description in FORWARDING.items():
        tasks.add_parser(name, help=description, add_help=False)
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Do the task named on the command line, and return the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a path the locale cannot spell

    top = parser()
    options, rest = top.parse_known_args(arguments)
    if rest and options.task not in FORWARDING:
        top.error(f"unrecognised arguments: {' '.join(rest)}")
    if options.task is None:
        top.print_help()
        return 0
    try:
        return _perform(options, rest, ROOT)
    except (TaskError, OSError) as error:
        print(f"\nrun.py: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nrun.py: interrupted. It is safe to run the command again.", file=sys.stderr)
        return 130


def _perform(options: argparse.Namespace, rest: list[str], root: Path) -> int:
    if options.task == "pdf":
        build.require_tex()  # before the install, so that the bad news comes at once
    python = environment.ensure(root, _needs(options))

    match options.task:
        case "install":
            builds = not options.tasks or {"book", "build", "test"} & set(options.tasks)
            if builds and (status := run_module(python, "tools.building.fetch", cwd=root)):
                return status
            say(f"Ready: {python}")
        case "build":
            say(f"The site starts at {build.html(root, python) / 'index.html'}")
        case "book":
            site = build.html(root, python, reuse=True)
            serve.serve(site, options.port, open_browser=not options.no_browser)
        case "pdf":
            return run_module(python, "tools.building.pdf", cwd=root)
        case "test":
            testing.run(
                root,
                python,
                options.stages,
                allow_skips=not options.no_skips,
                everything=options.all,
            )
        case "refresh":
            status = run_module(python, "tools.building.refresh", *options.notebooks, cwd=root)
            return status or run_module(python, "tools.teaching.student_labs", cwd=root)
        case "lock":
            return run_module(python, "tools.installing.lock", *rest, cwd=root)
        case "bench":
            return run_module(python, "benchmarks", *rest, cwd=root)
        case "lab":
            status = run_module(python, "tools.teaching.workspace", cwd=root)
            return status or run_module(python, "jupyterlab", *rest, cwd=root / "workspace")
        case "mark":
            here = str(Path.cwd())  # the paths given are relative to it
            return run_module(
                python, "tools.teaching.marking", *rest, cwd=root, HWSN_CALLED_FROM=here
            )
        case "course":
            return run_module(python, "jupyterlab", *rest, cwd=course.prepare(root, python))
        case "nbgrader":
            return course.run_nbgrader(root, python, rest)
    return 0


def _needs(options: argparse.Namespace) -> list[str] | None:
    tasks = options.tasks if options.task == "install" else [options.task]
    return [extra for task in tasks for extra in NEEDS[task]] if tasks else None


def _task(text: str) -> str:
    if text not in NEEDS:
        raise argparse.ArgumentTypeError(f"expected {', '.join(NEEDS)}; got {text!r}")
    return text


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"expected a number from 0 to 65535, got {text!r}")
    return int(text)


def _stage(text: str) -> str:
    if text not in testing.STAGES:
        raise argparse.ArgumentTypeError(f"expected {', '.join(testing.STAGES)}; got {text!r}")
    return text


def _notebook(text: str) -> Path:
    path = Path(text).resolve()
    if path.suffix != ".ipynb" or not path.is_file():
        raise argparse.ArgumentTypeError(f"expected an existing .ipynb file, got {text!r}")
    # A student's lab is generated, so it is the solved one that has outputs to refresh.
    solved = path.parent / "source" / path.name
    return solved if solved.is_file() else path
