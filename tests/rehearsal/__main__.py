"""Rehearse the built program from outside. It needs Linux, with Xvfb, openbox and xdotool."""

import argparse
from pathlib import Path

from malaria_desktop.model.language import LANGUAGES
from tests.rehearsal import faults, pictures, soak, walk
from tests.rehearsal.program import Program, desktop
from tests.rehearsal.wine_program import WineProgram

parser = argparse.ArgumentParser(prog="python -m tests.rehearsal", description=__doc__)
parser.add_argument("part", choices=("views", "lessons", "walk", "faults", "soak"))
parser.add_argument(
    "--program", default="dist/malaria-desktop/malaria-desktop", help="an .exe runs under Wine"
)
parser.add_argument("--language", choices=LANGUAGES, default="en")
parser.add_argument("--screen", default="1024x768")
parser.add_argument(
    "--pictures", type=Path, default=Path("build/rehearsal"), help="where screenshots go"
)
parser.add_argument("--actions", type=int, default=10_000)
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--minutes", type=int, default=90)
options = parser.parse_args()

kind = WineProgram if options.program.endswith(".exe") else Program
folder = options.pictures / "-".join([options.part, options.screen, options.language])
folder.mkdir(parents=True, exist_ok=True)
with desktop(options.program, *options.screen.split("x"), kind=kind) as program:
    program.speak(options.language)
    try:
        {
            "views": lambda: pictures.views(program, folder),
            "lessons": lambda: pictures.lessons(program, folder),
            "walk": lambda: walk.walk(program, options.actions, options.seed),
            "faults": lambda: faults.faults(program, folder),
            "soak": lambda: soak.soak(program, options.minutes),
        }[options.part]()
    except BaseException:
        program.screenshot().save(folder / "failure.png")
        print("The program's exit status:", program.process and program.process.poll())
        raise
