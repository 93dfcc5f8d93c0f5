"""The entry point: runs a command or opens the window, and turns failures into exit codes."""

import argparse
import errno
import io
import os
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from malaria_desktop.cli.options import scene_from_options
from malaria_desktop.cli.outputs import check_outputs
from malaria_desktop.cli.parser import PICTURE_KINDS, PROGRAM, parse_arguments, take_language
from malaria_desktop.files.translations import set_language
from malaria_desktop.jobs.launch import WORKER_FLAG
from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.language import ENGLISH

_EXIT_COMPUTATION_ERROR = 1
_EXIT_INPUT_ERROR = 2
# The shell's convention: 128 plus the number of SIGINT.
_EXIT_INTERRUPTED = 130
# Where a program with no console leaves its output if it fails, in the folder for temporary files.
_FAILURE_LOG = f"{PROGRAM}-failure.txt"
# Each command's module and function. Only the one that is run is imported.
_HANDLERS = {
    "models": ("commands", "list_models"),
    "run": ("commands", "run_model"),
    "analyse": ("commands", "analyse_model"),
    "sweep": ("commands", "sweep_model"),
    "data": ("data_command", "show_data"),
    "fit": ("fit_command", "fit_model"),
    "desktop": ("desktop", "change_desktop"),
}


def main(arguments: list[str] | None = None) -> int:
    """Run the program on `arguments`, by default the command line's, and return its exit code."""
    # The matrices are tiny: a pool of BLAS threads would only spin on the cores that drawing needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if os.environ.pop(WORKER_FLAG, ""):
        from malaria_desktop.jobs.worker import serve

        return serve(set_language)
    captured = _prepare_output_streams()
    status = _EXIT_INPUT_ERROR
    try:
        status = _run(sys.argv[1:] if arguments is None else arguments)
    finally:
        if status and (output := captured.getvalue()):
            with suppress(OSError):
                Path(tempfile.gettempdir(), _FAILURE_LOG).write_text(output, encoding="utf-8")
    return status


def _run(arguments: list[str]) -> int:
    try:
        language, arguments = take_language(arguments)
        set_language(language or ENGLISH.code)
        status = _dispatch(parse_arguments(arguments), language)
        sys.stdout.flush()
    except (InputError, ComputationError) as error:
        print(f"{PROGRAM}: {error}", file=sys.stderr)
        return _EXIT_INPUT_ERROR if isinstance(error, InputError) else _EXIT_COMPUTATION_ERROR
    except OSError as error:
        if not _is_broken_pipe(error):
            raise
        # The reader, such as `head`, has all that it wants. Python would fail again on flushing
        # at exit, so the rest goes to the null device.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _EXIT_INTERRUPTED
    return status


def _is_broken_pipe(error: OSError) -> bool:
    # Windows reports a closed pipe as EINVAL. The same error about a file's name carries that name.
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or on_windows


def _prepare_output_streams() -> io.StringIO:
    """Make sure that standard output and standard error exist, and write UTF-8.

    A windowed program on Windows has neither stream. Returns the buffer that takes their place.
    """
    captured = io.StringIO()
    sys.stdout = sys.stdout or captured
    sys.stderr = sys.stderr or captured
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    return captured


def _dispatch(options: argparse.Namespace, language: str | None) -> int:
    # Imported here, so that the commands never load Qt and --help never loads SciPy.
    if options.command is None:
        from malaria_desktop.gui.app.application import open_window

        return open_window(options.file, language)
    if options.command == "selftest":
        from malaria_desktop.gui.app.selftest import self_test

        return self_test()
    check_outputs(options)
    if options.command == "handout":
        from malaria_desktop.files.lesson_reader import named_lesson

        # Read before Qt is loaded, so that a mistake in it is reported at once.
        lesson = named_lesson(options.lesson)
        from malaria_desktop.gui.app.headless import write_handout

        write_handout(lesson, Path(options.pdf))
        return 0
    module, function = _HANDLERS[options.command]
    getattr(import_module(f"malaria_desktop.cli.{module}"), function)(options)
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
