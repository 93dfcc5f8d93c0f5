"""The licence texts that a build gathers."""

import importlib
import sys
from pathlib import Path

import pytest
from PySide6 import QtCore


@pytest.fixture
def licences(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "packaging")
    return importlib.import_module("licences")


@pytest.fixture
def python_folder(licences, monkeypatch, tmp_path):
    """The folder of a Python that is not Debian's, with no licence in it yet."""
    folder = tmp_path / "python"
    folder.mkdir()
    monkeypatch.setattr(sys, "base_prefix", str(folder))
    monkeypatch.setattr(licences.sysconfig, "get_path", lambda _name: str(folder / "Lib"))
    monkeypatch.setattr(licences, "_DEBIAN_LICENCES", tmp_path / "absent")
    monkeypatch.setattr(licences.shutil, "which", lambda _name: None)
    return folder


PYTHON_LICENCE = "The terms of Python. " * 40


@pytest.mark.parametrize("name", ["LICENSE.txt", "LICENSE_PYTHON.txt"])
def test_a_build_made_off_debian_has_the_whole_lgpl(licences, python_folder, tmp_path, name):
    (python_folder / name).write_text(PYTHON_LICENCE)
    entries = [("QtCore", QtCore.__file__, "EXTENSION")]
    text = licences.write_notices(tmp_path / "a.txt", entries).read_text(encoding="utf-8")
    assert PYTHON_LICENCE in text
    # The last sections of the LGPL, and of the GPL to which it adds.
    assert "6. Revised Versions of the GNU Lesser General Public License." in text
    assert "17. Interpretation of Sections 15 and 16." in text


def test_a_build_fails_naming_each_part_that_has_no_full_text(licences, python_folder, tmp_path):
    (python_folder / "LICENSE.txt").write_text("See the web site.")
    entries = [("unknown.dll", str(tmp_path / "unknown.dll"), "BINARY")]
    with pytest.raises(SystemExit, match=r"none for: Python 3.*unknown\.dll"):
        licences.write_notices(tmp_path / "a.txt", entries)
    assert not (tmp_path / "a.txt").exists()
