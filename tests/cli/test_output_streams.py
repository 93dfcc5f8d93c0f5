import errno
import io
import subprocess
import sys
import tempfile

import pytest

from malaria_desktop.__main__ import main
from malaria_desktop.jobs.launch import own_command


def test_a_reader_that_closes_the_pipe_early_causes_no_traceback():
    command = [*own_command(), "run", "vector", "--until", "20000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as program:
        assert program.stdout.readline().startswith(b"t,")
        program.stdout.close()
        assert (program.stderr.read(), program.wait()) == (b"", 0)


class FailingOutput(io.FileIO):
    error = None

    def write(self, data):
        error, self.error = self.error, None
        if error:
            raise error
        return len(data)


def list_models_on_windows(error, tmp_path, monkeypatch):
    assert main(["models"]) == 0  # Imports the command, which needs the true platform.
    with (
        io.TextIOWrapper(FailingOutput(tmp_path / "pipe", "w")) as output,
        monkeypatch.context() as patch,
    ):
        output.buffer.error = error
        patch.setattr(sys, "stdout", output)
        patch.setattr(sys, "platform", "win32")
        return main(["models"])


def test_windows_calls_a_closed_pipe_an_invalid_argument(tmp_path, monkeypatch):
    closed_pipe = OSError(errno.EINVAL, "Invalid argument")
    assert list_models_on_windows(closed_pipe, tmp_path, monkeypatch) == 0


def test_an_invalid_file_name_is_not_taken_for_a_closed_pipe(tmp_path, monkeypatch):
    with pytest.raises(OSError, match="Invalid"):
        list_models_on_windows(OSError(errno.EINVAL, "Invalid", "a?b"), tmp_path, monkeypatch)


@pytest.mark.parametrize(("arguments", "fails"), [(["models"], False), (["run", "nothing"], True)])
def test_a_program_with_no_console_saves_why_it_failed(arguments, fails, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(tmp_path))
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        assert bool(main(arguments)) == fails
    reports = [path.read_text(encoding="utf-8") for path in tmp_path.glob("*-failure.txt")]
    assert ["nothing" in report for report in reports] == [True] * fails
