"""Each repair rule, the choice of root, and what cannot be repaired."""

import math

import pytest

import spreadnet as sn

START = [("a", 0, None), ("b", 1, "a"), ("c", 2, "b")]


def table(rows):
    return "id,time,infector\n" + rows.replace(" ", "\n")


def repairs(cascade):
    return {repair.kind: repair.rows for repair in cascade.repairs}


@pytest.mark.parametrize(
    ("rows", "added", "expected"),
    [
        (",3,a", [], {"missing_id": (5,)}),
        ("d,,a", [], {"missing_time": (5,)}),
        ("b,5,c", [], {"repeated_id": (5,)}),
        ("a,0,b", [], {"repeated_id": (5,)}),
        ("d,9,a d,3,c", [("d", 3, "c")], {"repeated_id": (5,)}),
        ("d,3,d d,3,c", [("d", 3, "c")], {"repeated_id": (5,)}),
        ("d,3,a d,3,b", [("d", 3, None)], {"repeated_id": (6,), "rival_infectors": (5,)}),
        ("d,3,d", [("d", 3, None)], {"self_infector": (5,)}),
        ("d,3,zed", [("d", 3, None)], {"absent_infector": (5,)}),
        ("d,,a e,3,d", [("e", 3, None)], {"missing_time": (5,), "absent_infector": (6,)}),
        ("d,3,e e,4,a", [("d", 3, None), ("e", 4, "a")], {"before_infector": (5,)}),
        (
            "d,3,e e,4,d d,5,a",
            [("d", 3, None), ("e", 4, "d")],
            {"repeated_id": (7,), "before_infector": (5,)},
        ),
        ("d,inf,a", [("d", math.inf, None)], {"never_with_infector": (5,)}),
    ],
)
def test_rule_is_applied_and_counted_or_refused_when_strict(rows, added, expected, read_text, people):
    text = table("a,0, b,1,a c,2,b " + rows)
    cascade = read_text(text)
    assert people(cascade) == START + added
    assert repairs(cascade) == expected
    with pytest.raises(sn.InputError, match=r"row \d.*--strict"):
        read_text(text, strict=True)


def test_several_blank_infectors_need_no_repair(read_text):
    assert read_text(table("a,0, b,1, c,2,b"), strict=True).infectors.tolist() == [-1, -1, 1]


def test_negative_times_are_kept_and_counted(read_text):
    cascade = read_text(table("a,-2, b,-1,a c,2,b"))
    assert (cascade.times.tolist(), repairs(cascade)) == ([-2, -1, 2], {"negative_time": (2, 3)})


@pytest.mark.parametrize("options", [{"blank_is_never": True}, {"never": "blank"}])
def test_blank_means_never_only_without_a_sign_of_infection(options, read_text, people):
    cascade = read_text(table("a,0, b,1,a c,2,b safe,, ill,,a spreader,, d,3,spreader"), **options)
    assert people(cascade) == [*START, ("d", 3, None), ("safe", math.inf, None)]
    assert repairs(cascade)["missing_time"] == (6, 7)
    assert "No time and no infector means never infected: 1 row." in cascade.notes


def test_na_is_an_id_unless_it_is_the_files_blank(read_text, people):
    assert people(read_text(table("a,0, NA,1,a c,2,NA")))[2] == ("c", 2, "NA")
    assert repairs(read_text(table("a,0,NA b,1,a c,2,b NA,3,a"))) == {"missing_id": (5,)}


def test_a_few_early_rows_move_to_the_declared_root(read_text, people):
    cascade = read_text(table("a,4,root root,5, b,6,a c,7,root"))
    assert people(cascade)[:2] == [("root", 5, None), ("a", 5, "root")]
    assert repairs(cascade) == {"before_root": (2,)}


def test_a_root_after_many_rows_is_itself_moved(read_text, people):
    cascade = read_text(table("a,1,z b,2,a c,3,a d,4,a z,9, e,10,z"))
    assert people(cascade)[:3] == [("z", 1, None), ("a", 1, "z"), ("b", 2, "a")]
    assert repairs(cascade) == {"late_root": (6,)}


def test_a_later_unknown_infector_does_not_take_the_root(read_text, people):
    assert people(read_text(table("a,0,traveller b,1,a c,2,b d,3,"))) == [*START, ("d", 3, None)]


@pytest.mark.parametrize(
    ("rows", "order"),
    [
        ("a,0,z z,0, b,1,a", "zab"),
        ("a,0, z,0, b,1,z", "zab"),
        ("z,0, a,0, b,1,", "zab"),
        ("a,0, z,0, b,1,", "azb"),
    ],
)
def test_tied_root_follows_the_tree_and_only_then_the_rows(rows, order, read_text):
    assert "".join(read_text(table(rows)).ids) == order


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,0, b,1,c c,2,b", r"'b', 'c' infect each other in a cycle \(rows 3, 4\)"),
        ("a,0, b,1,c c,1,d d,1,b e,2,d", "cycle"),
        ("a,0, b,1,a b,2,a", "only 2 cases after setting aside 1 row"),
        ("a,1, b,1,a c,1,a", "same time"),
    ],
)
def test_what_cannot_be_repaired(rows, message, read_text):
    with pytest.raises(sn.InputError, match=message):
        read_text(table(rows))
