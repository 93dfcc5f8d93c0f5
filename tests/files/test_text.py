import numpy as np
import pytest

from malaria_desktop.files.export.csv_table import csv_blocks
from malaria_desktop.files.text import atomic_write, read_text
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
