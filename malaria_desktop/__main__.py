"""The entry point: hands the arguments to a command or to the window, and turns failures into exit codes."""

import argparse
import io
import os
import sys
from pathlib import Path

from malaria_desktop.cli.options import scene_from
from malaria_desktop.cli.parser import PICTURE_KINDS, PROGRAM, parse_arguments
from malaria_desktop.jobs.launch import WORKER_FLAG
from malaria_desktop.model.errors import ComputationError, InputError


def main(arguments: list[str] | None = None) -> int:
    # The matrices here are tiny: a pool of BLAS threads would only spin on the cores that drawing needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if os.environ.pop(WORKER_FLAG, ""):
        from malaria_desktop.jobs.worker import serve

        return serve()
    # A windowed program on Windows has neither stream.
    sys.stdout, sys.stderr = (stream or io.StringIO() for stream in (sys.stdout, sys.stderr))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        status = _dispatch(parse_arguments(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except (InputError, ComputationError) as error:
        print(f"{PROGRAM}: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Python would fail again flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    return status


def _dispatch(options: argparse.Namespace) -> int:
    # Imported here, so that the commands never load Qt and --help never loads SciPy.
    if options.command is None:
        from malaria_desktop.gui.app.application import open_window

        return open_window(options.file)
    if options.command == "selftest":
        from malaria_desktop.gui.app.selftest import self_test

        return self_test()
    from malaria_desktop.cli import commands, data_commands, desktop

    {
        "models": commands.list_models,
        "run": commands.run_model,
        "analyse": commands.analyse_model,
        "sweep": commands.sweep_model,
        "data": data_commands.show_data,
        "fit": data_commands.fit_model,
        "desktop": desktop.change_desktop,
    }[options.command](options)
    if pictures := {
        kind: Path(path) for kind in PICTURE_KINDS if (path := getattr(options, kind, None))
    }:
        from malaria_desktop.gui.app.headless import write_pictures

        write_pictures(scene_from(options), pictures)
    return 0


if __name__ == "__main__":
    sys.exit(main())
