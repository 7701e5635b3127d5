"""The planner's flags, and the commands tradeoff, classify and list."""

import csv
import io
import json
import os
import shutil

import pytest

from tests.helpers import ROOT, command, pace_text, random_edges

from .test_cli import assert_refused

TOWN = ("examples/streets.csv", "--distance", 300)
PEOPLE = ("--values", "examples/junctions.csv")

# Under an emulator, start-up alone can take the usual 10 s.
NO_HURRY = "-t", 100


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "odd.csv").write_text('from,to,km\n=A1,"b, c",1.5\n=A1,-d,2\n-d,e,7\n')
    monkeypatch.chdir(tmp_path)
    return tmp_path


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode())))


@pytest.mark.parametrize(
    "flags",
    [
        ("--demand", 2, "--best-effort"),
        ("--share", 0.9, *PEOPLE),
        ("--connected",),
        ("--independent",),
    ],
)
def test_an_answer_verifies_and_a_smaller_one_does_not(flags, folder):
    assert command(*TOWN, *flags, "--work-limit", 1e7, "-o", "answer").returncode == 0
    assert command("verify", TOWN[0], "answer", *TOWN[1:], *flags).returncode == 0
    size, _, *rest = (folder / "answer").read_text().split()
    (folder / "answer").write_text("\n".join([str(int(size) - 1), *rest]))
    assert command("verify", TOWN[0], "answer", *TOWN[1:], *flags).returncode == 1


def test_assignments_keep_labels_as_text(folder):
    command("odd.csv", "--distance", 2, "--budget", 1, "--assign", "who.csv")
    assert [row[:3] for row in rows_of((folder / "who.csv").read_bytes())] == [
        ["target", "dominator", "distance"],
        ["'=A1", "'=A1", "0"],
        ["b, c", "'=A1", "1.5"],
        ["'-d", "'=A1", "2"],
        ["e", "", ""],
    ]


def test_demands_and_values_from_files_need_only_the_targets(folder):
    (folder / "targets").write_text("e\n-d\n")
    (folder / "needs").write_text("site,demand\ne,3\n-d,1\n")
    done = command(
        "odd.csv", "--targets", "targets", "--demand", "needs", "--best-effort", "--json"
    )
    assert [json.loads(done.stdout)[name] for name in ("vertices", "short")] == [["-d", "e"], ["e"]]
    assert b"1 target is short" in done.stderr
    assert_refused(command("odd.csv", "--demand", "needs", "-q"), "no demand for vertex '=A1'")


def test_tradeoff_and_the_map(folder):
    done = command("tradeoff", *TOWN, *PEOPLE, "--budgets", "0,2:6:2", "--plot", "curve.svg")
    assert [(row[0], row[3]) for row in rows_of(done.stdout)][:2] == [
        ("budget", "covered"),
        ("0", "0"),
    ]
    assert len(rows_of(done.stdout)) == 5 and "budget" in (folder / "curve.svg").read_text()
    command(*TOWN, "--budget", 3, "--coordinates", PEOPLE[1], "--plot", "map.svg")
    assert "left out" in (folder / "map.svg").read_text()


def test_classify_and_list(folder):
    done = command("classify", "odd.csv", "--plot", "classes.png", *NO_HURRY)
    assert {row[1] for row in rows_of(done.stdout)} == {"class", "sometimes"}
    assert (
        done.stderr.endswith(b"0 always, 4 sometimes, 0 never\n")
        and (folder / "classes.png").exists()
    )
    assert len(rows_of(command("list", "odd.csv", *NO_HURRY).stdout)) == 4
    done = command("list", "odd.csv", "-n", 3, "--json", "-o", "sets", *NO_HURRY)
    assert len([json.loads(line) for line in (folder / "sets").read_text().splitlines()]) == 3
    assert b"there may be more" in done.stderr


def test_a_graph_in_a_file_named_like_a_command_is_still_solved(folder):
    (folder / "list").write_text("p ds 3 2\n1 2\n2 3\n")
    assert command("list", "-t", 1).stdout == b"1\n2\n"
    assert command("list", "list", *NO_HURRY).stdout == b"2\r\n"


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (("tradeoff", "odd.csv", "--budgets", "5:1"), "--budgets takes"),
        (("tradeoff", "odd.csv", "--budgets", "nan"), "budget must be 0 or more"),
        (("odd.csv", "--assign", "odd.csv"), "already uses that file"),
        (
            ("odd.csv", "--demand", "two"),
            "two: No such file" if os.name == "posix" else "error: two: ",
        ),
        (
            ("odd.csv", "--coordinates", "examples/junctions.csv", "--plot", "m.png"),
            "none of the graph's vertices",
        ),
        (("odd.csv", "--coordinates", "odd.csv", "--plot", "m.png"), "names x and y"),
        (("examples/town.gr", "--distance", 5), "needs edge lengths"),
    ],
)
def test_refusals(args, message):
    assert_refused(command(*args, "-q"), message)


def test_a_small_unproven_run_points_to_exact():
    graph = pace_text(300, random_edges(300, 1500, seed=0))
    assert b"--exact would try" in command("-v", "--work-limit", "1e5", stdin=graph).stderr
    assert b"--exact" not in command("-v", stdin=pace_text(2, [(0, 1)])).stderr
