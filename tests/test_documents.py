"""The tutorial's commands run, the docs' links lead somewhere, and the studies start."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

from spreadnet.cli import main

ROOT = Path(__file__).resolve().parents[1]


def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text("utf-8"), re.DOTALL)
    commands = [shlex.split(line) for block in blocks for line in block.replace("\\\n", "").splitlines()]
    assert [words[1] for words in commands] == ["simulate", "check", "fit", "compare", "fit", "forecast"]
    for words in commands:
        monkeypatch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as stop:
            main()
        assert not stop.value.code, words
    printed = capsys.readouterr().out
    assert "FAILED" in printed
    assert re.search(r"spreadnet fit campaign.csv .*--source broadcast", printed)
    assert "The chance of 150 cases or more by 14" in printed


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_a_study_resumes(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["paper_first", "--quick", "--workers", "1", "--output", str(tmp_path)])
    runpy.run_module("studies.paper_first", run_name="__main__")
    first, log = capsys.readouterr().out, tmp_path / "paper-first-quick.jsonl"
    whole = log.read_text()
    log.write_text(whole[:-30])
    runpy.run_module("studies.paper_first", run_name="__main__")
    assert (log.read_text(), capsys.readouterr().out) == (whole, first)
    assert (tmp_path / "paper-first-quick.png").stat().st_size > 10_000
