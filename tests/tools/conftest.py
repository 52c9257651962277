import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tools.process import ROOT


class Checkout:
    """A copy of run.py in an awkward folder, whose only requirement is a tiny local wheel."""

    def __init__(self, folder):
        self.root = folder / "mes études" / "livre à lire"
        self.wheels = folder / "wheels"
        self.wheels.mkdir()
        shutil.copytree(ROOT / "tools", self.root / "tools")
        shutil.copy(ROOT / "run.py", self.root)
        self.write("hwsn/__init__.py", "")
        self.require("1.0")
        # An ASCII locale, with Python's own ways round it switched off.
        self.env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
        self.env |= {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": self.wheels.as_uri()}

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def require(self, version, *, available=True):
        self.write("requirements.txt", f"# σ\nsample=={version}\n-e .\n")
        if not available:
            return
        info = f"sample-{version}.dist-info"
        with zipfile.ZipFile(self.wheels / f"sample-{version}-py3-none-any.whl", "w") as wheel:
            wheel.writestr("sample.py", f"VERSION = {version!r}")
            metadata = f"Metadata-Version: 2.1\nName: sample\nVersion: {version}\n"
            wheel.writestr(f"{info}/METADATA", metadata)
            wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
            wheel.writestr(f"{info}/RECORD", "")

    def start(self, *arguments, **variables):
        # -S hides site-packages: run.py may use the standard library alone.
        return subprocess.Popen(
            [sys.executable, "-S", self.root / "run.py", *arguments],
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
