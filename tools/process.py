"""Running other programs, and failing with a message instead of a traceback."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# More would gain little, and each holds a kernel or a browser in memory.
MOST_WORKERS = 8

Command = Sequence[str | Path]

# Its input closes when its parent ends, in whatever way and on any system.
_WATCHER = """import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
child = sys.stdin.read()
try:
    os.kill(int(child), signal.SIGTERM)
except (OSError, ValueError):
    pass
"""


class TaskError(Exception):
    """A failure that the user can act on. Its message is all that they see."""


def child_environment(python: Path, **extra: str) -> dict[str, str]:
    """Return the variables under which ``python`` and its kernels behave alike everywhere."""
    variables = dict(os.environ)
    variables.pop("PYTHONHOME", None)
    # Packages are installed uncompiled, so without bytecode every kernel would compile them again.
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    variables["PATH"] = os.pathsep.join([str(python.parent), variables.get("PATH", os.defpath)])
    # The notebooks hold Greek letters, whatever the locale thinks.
    variables["PYTHONUTF8"] = "1"
    # Otherwise a kernel called python3 in the user's home would shadow ours.
    variables["JUPYTER_PREFER_ENV_PATH"] = "1"
    # The matrices are tiny, so BLAS threads only get in each other's way.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        variables.setdefault(name, "1")
    return variables | extra


def call(command: Command, *, cwd: Path, env: Mapping[str, str]) -> int:
    """Run a command to its end and return its exit status.

    Ctrl+C reaches the child too, and the child decides what it means: JupyterLab asks first.
    If this program is ended, so is the child.
    """
    interrupted = False
    watch = [sys.executable, "-I", "-S", "-c", _WATCHER]
    with (
        subprocess.Popen(
            watch, bufsize=0, stdin=subprocess.PIPE, start_new_session=True
        ) as watcher,
        subprocess.Popen(command, cwd=cwd, env=env) as child,
    ):
        assert watcher.stdin
        watcher.stdin.write(b"%d" % child.pid)
        while child.returncode is None:
            try:
                child.wait()
            except KeyboardInterrupt:
                interrupted = True
        watcher.kill()
    if interrupted and child.returncode:
        raise KeyboardInterrupt
    return child.returncode


def run_module(python: Path, *arguments: str | Path, cwd: Path, **variables: str) -> int:
    """Run ``python -m`` with these arguments and extra environment variables."""
    return call([python, "-m", *arguments], cwd=cwd, env=child_environment(python, **variables))


def worker_count() -> int:
    """Return how many notebooks or tests to run at once: one for each core that we may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, MOST_WORKERS)


def say(message: str) -> None:
    """Print at once, so that the message comes before the output of the next program."""
    print(message, flush=True)
