import shlex
import sys
from typing import NamedTuple

import pytest

from spreadnet.cli import main
from tests.workflow.support import simulated


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in this process, in a folder that holds `cases.csv`."""
    monkeypatch.chdir(tmp_path)
    simulated().to_csv("cases.csv", index=False)

    def run_line(line):
        monkeypatch.setattr(sys, "argv", ["spreadnet", *shlex.split(line)])
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # Typer replaces it.
        with pytest.raises(SystemExit) as stopped:
            main()
        return Finished(stopped.value.code, *capsys.readouterr())

    return run_line
