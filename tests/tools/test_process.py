"""A child ends with its parent."""

import os
import subprocess
import sys

import pytest

from tools.process import ROOT, call

CHILD = "import time; print(flush=True); time.sleep(300)"
PARENT = f"""import os, sys, tools.process
tools.process.call([sys.executable, "-c", {CHILD!r}], cwd=".", env=os.environ)
"""


@pytest.mark.parametrize("end", [subprocess.Popen.terminate, subprocess.Popen.kill])
def test_a_child_ends_with_its_parent(end):
    parent = subprocess.Popen([sys.executable, "-c", PARENT], cwd=ROOT, stdout=subprocess.PIPE)
    assert parent.stdout.readline()
    end(parent)
    # The pipe closes only when the child, which shares it, has gone too.
    assert parent.communicate(timeout=60)[0] == b""


def test_the_childs_status_is_returned():
    assert call([sys.executable, "-c", "raise SystemExit(3)"], cwd=ROOT, env=os.environ) == 3
