"""The entry point: runs a command or opens the window, and turns failures into exit codes."""

import argparse
import io
import os
import sys
from pathlib import Path

from malaria_desktop.cli.options import scene_from_options
from malaria_desktop.cli.parser import PICTURE_KINDS, PROGRAM, parse_arguments
from malaria_desktop.jobs.launch import WORKER_FLAG
from malaria_desktop.model.errors import ComputationError, InputError

_EXIT_COMPUTATION_ERROR = 1
_EXIT_INPUT_ERROR = 2
# The shell's convention: 128 plus the number of SIGINT.
_EXIT_INTERRUPTED = 130


def main(arguments: list[str] | None = None) -> int:
    """Run the program on `arguments`, by default the command line's, and return its exit code."""
    # The matrices are tiny: a pool of BLAS threads would only spin on the cores that drawing needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if os.environ.pop(WORKER_FLAG, ""):
        from malaria_desktop.jobs.worker import serve

        return serve()
    _prepare_output_streams()
    try:
        status = _dispatch(parse_arguments(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except (InputError, ComputationError) as error:
        print(f"{PROGRAM}: {error}", file=sys.stderr)
        return _EXIT_INPUT_ERROR if isinstance(error, InputError) else _EXIT_COMPUTATION_ERROR
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Python would fail again on flushing
        # at exit, so the rest goes to the null device.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _EXIT_INTERRUPTED
    return status


def _prepare_output_streams() -> None:
    """Make sure that standard output and standard error exist, and write UTF-8."""
    # A windowed program on Windows has neither stream.
    sys.stdout = sys.stdout or io.StringIO()
    sys.stderr = sys.stderr or io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def _dispatch(options: argparse.Namespace) -> int:
    # Imported here, so that the commands never load Qt and --help never loads SciPy.
    if options.command is None:
        from malaria_desktop.gui.app.application import open_window

        return open_window(options.file)
    if options.command == "selftest":
        from malaria_desktop.gui.app.selftest import self_test

        return self_test()
    from malaria_desktop.cli import commands, data_commands, desktop

    handlers = {
        "models": commands.list_models,
        "run": commands.run_model,
        "analyse": commands.analyse_model,
        "sweep": commands.sweep_model,
        "data": data_commands.show_data,
        "fit": data_commands.fit_model,
        "desktop": desktop.change_desktop,
    }
    handlers[options.command](options)
    _write_requested_pictures(options)
    return 0


def _write_requested_pictures(options: argparse.Namespace) -> None:
    """Handle --png and its like. Drawing needs the gui, which the cli package may not import."""
    paths = {kind: getattr(options, kind, None) for kind in PICTURE_KINDS}
    pictures = {kind: Path(path) for kind, path in paths.items() if path}
    if pictures:
        from malaria_desktop.gui.app.headless import write_pictures

        write_pictures(scene_from_options(options), pictures)


if __name__ == "__main__":
    sys.exit(main())
