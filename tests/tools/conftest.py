import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pip
import pytest

from tools.installing import environment
from tools.process import ROOT

# The smallest backend that can install a project in editable form, so that no index is needed.
BACKEND = """
import os, zipfile
def build_editable(folder, *_, **__):
    name, info = "hwsn-1-py3-none-any.whl", "hwsn-1.dist-info"
    with zipfile.ZipFile(f"{folder}/{name}", "w") as wheel:
        wheel.writestr("editable.pth", f"import sys; sys.path.append({os.getcwdb()!r}.decode())")
        wheel.writestr(f"{info}/METADATA", "Metadata-Version: 2.1\\nName: hwsn\\nVersion: 1\\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n")
        wheel.writestr(f"{info}/RECORD", "")
    return name
"""
PROJECT = """
project = { name = "hwsn", version = "1" }
build-system = { requires = [], build-backend = "backend", backend-path = ["."] }
"""


class Checkout:
    """A copy of run.py in an awkward folder, whose only requirements are tiny local wheels."""

    def __init__(self, folder):
        self.root = folder / "mes études" / "livre à lire"
        self.wheels = folder / "wheels"
        self.wheels.mkdir()
        shutil.copytree(ROOT / "tools", self.root / "tools")
        shutil.copy(ROOT / "run.py", self.root)
        self.write("hwsn/__init__.py", "")
        self.write("tools/building/fetch.py", "print('FETCHED')")
        self.write("backend.py", BACKEND)
        self.write("pyproject.toml", PROJECT)
        self.require("1.0")
        self.publish("notebook_server", "1.0")
        # An ASCII locale, with Python's own ways round it switched off.
        self.env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self.env |= {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
        self.env |= {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": self.wheels.as_uri()}

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def require(self, version, *, available=True):
        lock = f"# σ\nsample=={version}  # library\nnotebook-server==1.0  # lab test\n"
        lock += "elsewhere==1.0; sys_platform == 'none'  # library\n-e .\n"
        self.write("requirements.txt", lock)
        if available:
            self.publish("sample", version)

    def publish(self, name, version):
        info = f"{name}-{version}.dist-info"
        with zipfile.ZipFile(self.wheels / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
            wheel.writestr(f"{name}.py", f"VERSION = {version!r}")
            metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
            wheel.writestr(f"{info}/METADATA", metadata)
            wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
            wheel.writestr(f"{info}/RECORD", "")

    def site_packages(self):
        return next((self.root / ".venv").rglob("site-packages"))

    def evaluate(self, code):
        """Return what code prints in the environment, started in a folder of its own."""
        command = [environment.interpreter(self.root), "-X", "utf8", "-c", code]
        return subprocess.check_output(command, cwd=self.wheels, env=self.env, text=True).strip()

    def start(self, *arguments, python=sys.executable, **variables):
        # -S hides site-packages: run.py may use the standard library alone.
        return subprocess.Popen(
            [python, "-S", self.root / "run.py", *arguments],
            cwd=self.wheels,
            env=self.env | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def run(self, *arguments, status=0, **variables):
        process = self.start(*arguments, **variables)
        output = process.communicate(timeout=300)[0]
        assert process.returncode == status, output
        assert "Traceback" not in output
        return output


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@pytest.fixture
def ready(checkout):
    """A checkout whose environment has pip and the library, made without the wait for them."""
    command = [sys.executable, "-X", "utf8", "-m", "venv", "--without-pip", checkout.root / ".venv"]
    subprocess.run(command, check=True)
    packages = checkout.site_packages()
    shutil.copytree(Path(pip.__file__).parent, packages / "pip")
    checkout.write(packages / f"pip-{pip.__version__}.dist-info" / "INSTALLER", "pip")
    checkout.write(packages / f"pip-{pip.__version__}.dist-info" / "METADATA", "Name: pip")
    checkout.write(packages / "editable.pth", os.path.relpath(checkout.root, packages))
    return checkout
