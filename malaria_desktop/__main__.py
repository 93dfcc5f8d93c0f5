"""The entry point: hands the arguments to a command or to the window, and turns failures into exit codes."""

import argparse
import io
import os
import sys

from malaria_desktop.cli.parser import PROGRAM, parse_arguments
from malaria_desktop.model.errors import ComputationError, InputError


def main(arguments: list[str] | None = None) -> int:
    # The matrices here are tiny: a pool of BLAS threads would only spin on the cores that drawing needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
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
        from malaria_desktop.gui.application import open_window

        return open_window()
    from malaria_desktop.cli import commands

    {"models": commands.list_models, "run": commands.run_model, "analyse": commands.analyse_model}[options.command](
        options
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())
