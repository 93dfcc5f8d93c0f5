"""Screenshots in each theme, of every view of every model and of every step of every lesson."""

import time

from malaria_desktop.files.catalogue import built_in_lessons, model_listing
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.gui.theme.appearance import THEMES
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.language import tr
from tests.rehearsal.program import wait_for


def in_each_theme(program, folder, name):
    for theme in THEMES:
        assert program.wait_until_idle()
        program.screenshot().save(folder / f"{name}-{theme}.png", compress_level=1)
        program.keys("ctrl+t")


def views(program, folder):
    for model in model_listing():
        (file := program.home / "model.malaria").write_text(f'[[steps]]\nmodel = "{model.id}"\n')
        program.start(file)
        numbers = iter(range(1, 10))
        for view in view_titles():
            program.keys("v" if view == "village" else f"ctrl+{next(numbers)}")
            in_each_theme(program, folder, f"{model.id}-{view}")
        program.quit()


def lessons(program, folder):
    program.start()
    screen = program.screenshot().size
    for place, path in enumerate(built_in_lessons()):
        program.keys("ctrl+shift+l")
        wait_for(lambda: program.title == tr("Lessons"), "the lessons were not listed")
        program.keys(*["Down"] * place, "Return")
        program.wait_for_dialog_to_close()
        program.keys("F5")
        wait_for(lambda: program.size == screen, "it did not go full screen")
        for number, step in enumerate(open_lesson(path).steps, 1):
            if step.question:
                in_each_theme(program, folder, f"{path.stem}-{number:02}-asked")
                program.keys("Right")
            if step.play:
                time.sleep(4 + (step.glide.seconds if step.glide else 0))
                program.keys("space")
            in_each_theme(program, folder, f"{path.stem}-{number:02}-shown")
            program.keys("Right")
        program.keys("Escape")
        wait_for(lambda: program.size != screen, "it did not leave full screen")
    program.quit()
