import sys
from pathlib import Path

import numpy as np
import pytest

from malaria_desktop.files.export.csv_table import csv_blocks
from malaria_desktop.files.text import atomic_write, read_text, write_bytes
from malaria_desktop.model.errors import InputError


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_text_survives_notepad(tmp_path, encoding):
    (tmp_path / "a").write_bytes("a = 'γ'\r\nb = 1\r\n".encode(encoding))
    assert read_text(tmp_path / "a") == "a = 'γ'\nb = 1\n"


def test_a_legacy_code_page_is_named(tmp_path):
    (tmp_path / "a").write_bytes("a = 1\nb = 'é'".encode("cp1252"))
    with pytest.raises(InputError, match="line 2 is not UTF-8"):
        read_text(tmp_path / "a")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "kept.csv"
    target.write_text("old")

    def fill_the_disk():
        with atomic_write(target) as file:
            file.write(b"half")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="No space left"):
        fill_the_disk()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.csv", "old")]


def test_csv_keeps_full_precision_blanks_and_text():
    columns = {"t": np.array([0.1]), "=a.b": np.array([1 / 3]), "c": np.array([np.nan])}
    assert "".join(csv_blocks(columns)) == "t,'=a.b,c\n0.1,0.3333333333333333,\n"
    assert (
        "".join(csv_blocks(columns, decimal_comma=True)) == "t;'=a.b;c\n0,1;0,3333333333333333;\n"
    )


def refuse_renames(monkeypatch, count):
    """Make the next `count` renames fail as they do on Windows when the target is open."""
    rename, refusals = Path.replace, iter(range(count))

    def replace(source, target):
        if next(refusals, None) is None:
            return rename(source, target)
        error = PermissionError(13, "Access is denied")
        error.winerror = 5
        raise error

    monkeypatch.setattr(Path, "replace", replace)


def test_saving_over_a_file_that_is_open_elsewhere_says_to_close_it(tmp_path, monkeypatch):
    target = tmp_path / "open.csv"
    target.write_text("old")
    if sys.platform != "win32":
        refuse_renames(monkeypatch, 100)
    with target.open(), pytest.raises(InputError, match="open in another program; close it"):
        write_bytes(target, b"new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("open.csv", "old")]


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_saved(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old")
    refuse_renames(monkeypatch, 2)
    write_bytes(tmp_path / "a", b"new")
    assert read_text(tmp_path / "a") == "new"


def test_a_folder_is_not_said_to_be_open_elsewhere(tmp_path, monkeypatch):
    refuse_renames(monkeypatch, 100)
    with pytest.raises(InputError, match="choose another place"):
        write_bytes(tmp_path, b"new")
