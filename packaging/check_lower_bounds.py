"""Run the self-test with each dependency at its lower bound, in a temporary environment."""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from system_packages import install, missing_qt_packages, virtual_screen

ROOT = Path(__file__).resolve().parent.parent


def main() -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    if unbounded := [each for each in project["dependencies"] if ">=" not in each]:
        sys.exit(f"Give these a lower bound in pyproject.toml: {', '.join(unbounded)}")
    oldest = [each.replace(">=", "==") for each in project["dependencies"]]
    install(missing_qt_packages(), "Qt needs system libraries that this computer lacks")
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        python = Path(folder, "Scripts/python.exe" if os.name == "nt" else "bin/python")
        status = subprocess.call([python, "-m", "pip", "install", "--quiet", ROOT, *oldest])
        selftest: list[str | Path] = [python, "-m", "malaria_desktop", "selftest"]
        return status or subprocess.call([*virtual_screen(), *selftest], cwd=folder)


if __name__ == "__main__":
    sys.exit(main())
