import pytest

from mgcli.main import main


@pytest.fixture
def mgenv(tmp_path, monkeypatch, capsys):
    """Run a command in an empty folder, and give its exit code and both streams."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("warnings.showwarning", None)

    def run(line, *more):
        monkeypatch.setattr("sys.argv", ["mgenv", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
