"""Helpers that several of the window's tests share."""

import csv
import os
import subprocess

import pytest

HUMANS = "population Humans"


posix_only = pytest.mark.skipif(os.name != "posix", reason="uses signals")


def is_running(process):
    state = subprocess.run(
        ["sh", "-c", f"kill -0 {process} && cat /proc/{process}/stat"],
        capture_output=True,
        check=False,
    )
    return bool(state.stdout) and b") Z" not in state.stdout


def table_of(driver, tmp_path):
    driver.keys("Ctrl+Shift+E")
    driver.press(driver.dialog().confirm)
    driver.answer_file(tmp_path / "table.csv")
    return list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))
