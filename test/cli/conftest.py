import pytest

from tfot_ros.cli.main import main


@pytest.fixture
def tfot(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder, checks its status, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed

    return run
