"""The `check` command, and the real cascades if they are at hand."""

import json
import os
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from typer.testing import CliRunner

import spreadnet as sn
from spreadnet.cli.app import app
from spreadnet.cli.reading import ReadFlags, announce
from spreadnet.data.audit import audit
from spreadnet.data.options import ReadOptions

SHARED = Path(__file__).resolve().parents[3] / "shared" / "data"
MESSY = "user,time,parent\nZoë\x1b[2J,0,\nb,1,Zoë\x1b[2J\nc,2,b\nb,3,c\nd,,c\n"


def run(*arguments, text="", python=()):
    command = [sys.executable, *python, "-m", "spreadnet", "check", *arguments]
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    return subprocess.run(command, input=text, capture_output=True, encoding="utf-8", env=environment)


def test_standard_input_is_accounted_for_without_numba():
    result = run("-", text=MESSY, python=("-X", "importtime"))
    assert result.returncode == 0
    assert "5 rows = 3 kept + 2 set aside (1 missing time, 1 repeated id)" in result.stdout
    assert r"'Zo\xeb\x1b[2J'" in result.stdout
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert imported & {"pandas", "numba"} == {"pandas"}


def test_bad_input_is_one_line_and_status_2(tmp_path):
    result = run(str(tmp_path / "no\nsuch.csv"))
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)


def test_json_lists_rows_and_takes_flags(saved):
    result = CliRunner().invoke(app, ["check", str(saved(MESSY)), "--json", "--never", "3"])
    (cascade,) = json.loads(result.stdout)["cascades"]
    assert [(r["kind"], r["rows"]) for r in cascade["repairs"]] == [
        ("missing_time", [6]),
        ("repeated_id", [5]),
    ]


def test_a_refused_cascade_fails_the_check_after_the_rest_are_shown(saved):
    path = saved("cascade,id,time,infector\nok,a,0,\nok,b,1,a\nloop,a,0,b\nloop,b,0,a\n")
    result = CliRunner().invoke(app, ["check", str(path)])
    assert "4 rows = 2 kept + 2 set aside (2 refused)" in result.stdout
    assert "Usable only with --pool (fewer than 3 cases, or all at one time): 'ok'" in result.stdout
    assert isinstance(result.exception, sn.InputError)


def test_flags_mirror_the_keywords():
    assert {field.name for field in fields(ReadFlags)} == set(ReadOptions.__annotations__) - {"blank_is_never"}
    assert ReadFlags(strict=True, cascade="0").keywords() == {"strict": True, "cascade": "0"}


def test_announce_writes_notes_and_counts_to_standard_error(read_text, capsys):
    announce(read_text(MESSY))
    out, err = capsys.readouterr()
    assert out == ""
    assert [line.partition(":")[0] for line in err.splitlines()] == ["note", "repair", "repair"]
    assert "--observed-until" in err


@pytest.mark.skipif(not SHARED.is_dir(), reason="the real data is not part of the repository")
@pytest.mark.parametrize("path", sorted(SHARED.glob("*.csv")), ids=lambda path: path.stem)
def test_real_data_passes_and_adds_up(path):
    rows = len(path.read_text().splitlines()) - 1
    if path.stem.endswith(".edges"):
        assert 0 < len(sn.read_contacts(path)) <= rows
        return
    found = audit(path)
    assert rows == found["rows"] == found["kept"] + sum(found["set_aside"].values())
    assert not any(cascade["error"] for cascade in found["cascades"])
