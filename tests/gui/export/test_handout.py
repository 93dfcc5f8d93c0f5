import os
import re
import shutil
import subprocess
import sys

import pytest

LESSON = """
title = "Nets <b>"
aim = "To see"
[[steps]]
model = "vector"
caption = "First"
notes = "A secret"
[[steps]]
model = "vector"
question = "Why?"
choices = ["Up", "Down"]
answer = 2
caption = "Because."
set = { p_b = 0.1 }
[[steps]]
model = "vector"
view = "data"
question = "And now?"
caption = "No table."
"""

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="it needs pdftotext")


def pages(path):
    text = subprocess.run(["pdftotext", path, "-"], capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def handout(*arguments):
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    command = [sys.executable, "-m", "malaria_desktop", "handout", *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


@needs_poppler
@pytest.mark.parametrize("maker", ["window", "command"])
def test_each_question_has_a_page_before_its_answer_and_the_notes_have_none(
    driver, tmp_path, maker
):
    (lesson := tmp_path / "a.malaria").write_text(LESSON)
    path = tmp_path / "a.pdf"
    if maker == "window":
        assert not driver.window.commands["export-handout"].isEnabled()
        driver.drop(lesson)
        driver.pick(driver.window.toolbar.export, "Export the lesson")
        driver.answer_file(path)
        warning = driver.notice
        assert (driver.window.player.index, driver.values["p_b"]) == (0, 0.3)
    else:
        warning = handout(lesson, "--pdf", path).stderr
    first, question, answer, asked, missing = pages(path)
    assert all(text in first for text in ("Nets <b>", "Aim: To see", "First", "= 2.25"))
    assert "secret" not in first
    assert all(text in question for text in ("Why?", "Up", "Down", "previous step"))
    assert not re.search("Because|= 0.25|dies out", question)
    assert all(text in answer for text in ("Because.", "= 0.25", "dies out"))
    assert "And now?" in asked
    assert all(text in missing for text in ("There is no picture", "No table."))
    assert "Step 3: Open, drop or paste a table" in warning


def test_a_cancelled_handout_leaves_no_file(driver, tmp_path):
    driver.open_lesson("Chance")
    driver.window.exporter.write_handout(driver.window.player.lesson, tmp_path / "a.pdf")
    driver.until(lambda: driver.window.tasks.done > 0)
    driver.window.tasks.cancel()
    driver.wait_until_idle()
    assert list(tmp_path.iterdir()) == []


def test_the_command_knows_the_built_in_lessons_and_names_the_nearest(tmp_path):
    assert handout("2-seasons", "--pdf", tmp_path / "a.pdf").returncode == 0
    # Seven steps, of which three ask a question.
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "a.pdf").read_bytes())) == 10
    wrong = handout("seasons", "--pdf", tmp_path / "b.pdf")
    assert (wrong.returncode, "2-seasons" in wrong.stderr) == (2, True)


def test_the_command_does_not_write_over_the_lesson(tmp_path):
    path = tmp_path / "a.malaria"
    path.write_text(LESSON)
    assert handout(path, "--pdf", tmp_path / ".." / tmp_path.name / path.name).returncode == 2
    assert path.read_text() == LESSON
