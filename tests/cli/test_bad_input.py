"""Bad input ends in one clear line and status 2, and writes nothing."""

from pathlib import Path

import pytest

from tests.workflow.support import contents

GOOD = "id,time,infector\na,0,\nb,1,a\nc,2,b\nd,3,a\n"
TABLES = {
    "missing column": ("id,colour\na,red\nb,blue\nc,green\n", "time"),
    "unreadable time": ("id,time\na,0\nb,1\nc,soon\nd,3\n", "soon"),
    "cycle": ("id,time,infector\na,0,\nb,1,c\nc,1,b\nd,2,a\n", "cycle"),
    "two cases": ("id,time\na,0\nb,1\n", "only 2 cases"),
    "equal times": ("id,time\na,1\nb,1\nc,1\n", "same time"),
    "empty": ("", "empty"),
}
FLAGS = {
    "--prior mu=gamma(-1,1)": "--prior",
    "--prior mu": "--prior",
    "--prior p=beta(1,1)": "this model has no p",
    "--network lattice": "--network must be one of",
    "--gamma 2": "--gamma",
    "--gamma 0.5 --network bernoulli": "--gamma belongs to",
    "--chains 0": "--chains",
    "--draws 1": "--draws",
    "--seed -1": "--seed",
    "--cores 0": "--cores",
    "--limit nan": "--limit",
    "--population 3": "--population",
    "--observed-until never": "--observed-until",
    "--resolution 0": "--resolution",
    "--network-complete": "needs --known-edges",
    "--known-edges absent.csv": "absent.csv",
    "--known-edges denied.csv": "a non-contact, but 'a' infected 'b'",
    "--known-edges both.csv": "both.csv",
    "--known-edges few.csv --network-complete": "not listed",
    "--likelihood published --source outside": "the paper's model alone",
}


@pytest.fixture
def refused(run, tmp_path):
    Path("good.csv").write_text(GOOD)
    Path("denied.csv").write_text("source,target,present\na,b,0\n")
    Path("both.csv").write_text("source,target,present\nc,d,1\nd,c,0\n")
    Path("few.csv").write_text("source,target\na,b\n")

    def error_of(line):
        before = contents(tmp_path), set(tmp_path.iterdir())
        done = run(line)
        assert (done.status, done.out) == (2, "")
        assert (contents(tmp_path), set(tmp_path.iterdir())) == before
        (error,) = [line for line in done.err.splitlines() if not line.startswith("note: ")]
        assert error.startswith("error: ")
        return error

    return error_of


@pytest.mark.parametrize("command", ["fit", "batch"])
@pytest.mark.parametrize("fault", TABLES)
def test_a_bad_table(refused, command, fault):
    text, words = TABLES[fault]
    Path("bad.csv").write_text(text)
    error = refused(f"{command} bad.csv -o out")
    assert "bad.csv" in error
    assert words in error


@pytest.mark.parametrize("command", ["fit", "batch"])
@pytest.mark.parametrize("flags", FLAGS)
def test_a_bad_flag(refused, command, flags):
    assert FLAGS[flags] in refused(f"{command} good.csv -o out {flags}")


@pytest.mark.parametrize("command", ["fit good.csv", "batch good.csv", "demo"])
def test_a_place_that_is_not_ours(refused, command):
    Path("thesis").mkdir()
    Path("thesis/summary.json").write_text('{"chapters": 7}')
    assert "choose a new or empty folder" in refused(f"{command} -o thesis")
    assert "is a file" in refused(f"{command} -o good.csv")
    assert "cannot write" in refused(f"{command} -o good.csv/below")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit absent.csv -o out", "absent.csv"),
        ("fit good.csv -o out --checkpoint-every 0", "--checkpoint-every"),
        ("batch absent.csv denied.csv -o out", "none of 2 cascades was fitted"),
        ("batch good.csv -o out --observed-until other=3", "'other', which is not a cascade"),
        ("report absent", "not a spreadnet result"),
        ("forecast good.csv --by 9", "not from spreadnet"),
        ("simulate --size 1 -o out.csv", "--size"),
        ("simulate --beta -1 -o out.csv", "--beta"),
    ],
)
def test_other_faults(refused, line, words):
    assert words in refused(line)


def test_a_flag_of_the_wrong_type_is_a_usage_error(run):
    done = run("fit cases.csv -o out --draws many")
    assert done.status == 2
    assert "Invalid value" in done.err
