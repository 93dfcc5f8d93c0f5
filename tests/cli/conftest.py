import pytest

from malaria_desktop.__main__ import main


@pytest.fixture
def command(capsys):
    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return status, *capsys.readouterr()

    return run
