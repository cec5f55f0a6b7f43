import pandas as pd
import pytest

import spreadnet as sn


def pairs(contacts):
    return list(zip(contacts.sources, contacts.targets, contacts.present.tolist(), contacts.rows.tolist(), strict=True))


def test_pairs_are_undirected_and_listed_once(saved):
    contacts = sn.read_contacts(saved("From;To;Present\n7;007;1\n007;7;yes\nb;b;1\nb;7;0\nb;;1\n"))
    assert pairs(contacts) == [("007", "7", True, 2), ("7", "b", False, 5)]
    assert contacts.notes[1:] == (
        "Left out 1 row with a missing id: 6.",
        "Left out 1 row joining a person to themselves: 4.",
        "Merged 1 row repeating a pair, in either direction: 3.",
    )
    assert sn.read_contacts(contacts) is contacts


def test_float_ids_in_frames_and_files(saved):
    assert pairs(sn.read_contacts(pd.DataFrame({"source": [1], "target": [12.0]}))) == [("1", "12", True, 1)]
    assert pairs(sn.read_contacts(saved("source,target\n1,12.0\n"))) == [("1", "12", True, 2)]


def test_graph():
    networkx = pytest.importorskip("networkx")
    graph = networkx.DiGraph([(1, 2), (2, 1), (2, 3, {"present": False})])
    assert pairs(sn.read_contacts(graph)) == [("1", "2", True, 1), ("2", "3", False, 3)]


def test_no_contacts_at_all(saved):
    assert len(sn.read_contacts(saved("source,target\n"))) == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,present\na,b,1\nb,a,0\n", r"'a' and 'b' are listed as both.*rows 2 and 3"),
        ("source,target,present\na,b,maybe\n", "row 2: present must be 1 or 0"),
        ("source,target,met\na,b,1\na,c,0\n", "'met' holds only 1 and 0"),
        ("1,2\n2,3\n", "source and target"),
    ],
)
def test_refusals(text, message, saved):
    with pytest.raises(sn.InputError, match=message):
        sn.read_contacts(saved(text))
