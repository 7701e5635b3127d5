import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import hedom_cy
from hedom_cy._cli.terminal import summary
from hedom_cy._core.budget import Budget
from hedom_cy._problem.terms import Terms
from hedom_cy._questions.domination import DOMINATION
from hedom_cy._questions.domination.question import Domination
from tests.helpers import COMMAND, INPUTS, command, pace_answer, pace_text, random_edges
from tests.reference import dominates

posix = pytest.mark.skipif(os.name != "posix", reason="needs terminals, pipes or resource limits")
PATH = b"p ds 6 5\n1 2\n2 3\n3 4\n4 5\n5 6\n"
ODD_LABELS = [
    "c",
    "c d",
    "#x",
    "7",
    "007",
    'a "b"',
    '"',
    "a,b",
    "x\ny",
    "{z",
    "$a^$",
    "Ж",
    "\x1b[2J",
]


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Writes files into the folder that the command runs in."""
    monkeypatch.chdir(tmp_path)

    def write(**contents):
        for name, content in contents.items():
            Path(name).write_bytes(content)

    write(graph=PATH)
    return write


def assert_refused(done, message):
    assert (done.returncode, done.stdout) == (2, b"")
    [line] = done.stderr.decode().splitlines()
    assert message in line and len(line) < 240


def limited(cap, value):
    import resource

    return {"preexec_fn": lambda: resource.setrlimit(getattr(resource, cap), (value, value))}


@pytest.mark.parametrize("algorithm", ["auto", "hedom5", "greedy-ln", "annealing"])
def test_the_pace_protocol(algorithm):
    edges = random_edges(500, 900, seed=0)
    done = command("--algorithm", algorithm, "--work-limit", "1e6", stdin=pace_text(500, edges))
    assert (done.returncode, done.stderr) == (0, b"")
    assert dominates(500, edges, pace_answer(done.stdout))


def test_json_has_the_names_of_the_result():
    found = json.loads(command("--json", stdin=PATH).stdout)
    assert found.keys() == vars(hedom_cy.solve([(1, 2)])).keys()
    assert (found["vertices"], found["optimal"], found["lower_bound"]) == ([2, 5], True, 2)


def test_what_goes_to_standard_error():
    table = INPUTS / "excel_europe.csv"
    [line] = command(table).stderr.decode().splitlines()
    assert "edge list: 7 vertices, 6 edges" in line and "from, to, km" in line and "title" in line
    assert command(table, "-q").stderr == b""
    stages = command("-v", "--algorithm", "hedom5", stdin=PATH).stderr.decode().splitlines()
    assert [line.split()[2] for line in stages[:-1]] == ["greedy", "prune", "swap", "check"]
    assert b"warning" in command(stdin=PATH + b"1 6\n").stderr
    assert hedom_cy.__version__.encode() in command("--version").stdout
    assert b"examples:" in command("--help").stdout


def test_the_gap_is_rounded_up():
    fields = vars(hedom_cy.solve([(1, 2)])) | {"size": 183_926, "cost": 183_926, "optimal": False}
    result = hedom_cy.Result(**fields | {"lower_bound": 150_000, "objective": float("nan")})
    question = Domination(hedom_cy.Graph.from_edges([]), Terms(declaration=DOMINATION), Budget())
    assert summary(result, question) == "183,926 vertices, and the minimum is at most 18.5% lower"
    assert 0.184 < result.gap < 0.185


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["missing.gr"], "missing.gr: No such file" if os.name == "posix" else "missing.gr"),
        (["graph", "--time-limit", "-1"], "time limit"),
        (["graph", "--time", "1"], "unrecognized"),
        (["graph", "--format", "xls"], "unknown format"),
        (["graph", "--encoding", "hex"], "unknown encoding"),
        (["graph", "-t", "inf", "-o", "nowhere/answer"], "nowhere/answer: cannot write"),
        (["graph", "-o", "."], "folder"),
        (["graph", "-o", "graph"], "already uses"),
        (["graph", "--plot", "run.doc"], "must end in"),
        (["graph", "--radius", "0", "--total"], "nothing can dominate vertex 1"),
        (["--weights", "-"], "only one input"),
        ([INPUTS / "pace_zero_based.gr"], "line 2: vertex 0"),
        ([], "empty"),
    ],
)
def test_refusals(files, args, message):
    assert_refused(command(*args), message)
    assert Path("graph").read_bytes() == PATH and os.listdir() == ["graph"]


@pytest.mark.parametrize(
    ("answer", "options", "status", "message"),
    [
        (b"c found by hand\n2\n2\n5\n", [], 0, "valid: 2 vertices"),
        ("2\r\n2\r\n5\r\n".encode("utf-16"), [], 0, "valid"),
        (b"1\n2\n", [], 1, "vertex 4 is not dominated"),
        (b"1\n3\n", ["--radius", "3"], 0, "valid"),
        (b"2\n2\n5\n", ["--total"], 1, "vertex 2 is not dominated"),
        (b"3\n2\n5\n", [], 1, "says 3 vertices, but 2 follow"),
        (b"3\n2\n5\n5\n", [], 1, "line 4: '5' is listed twice"),
        (b"2\n2\n9\n", [], 1, "line 3: '9' is not in the graph"),
        (b"", [], 2, "starts with its size"),
    ],
)
def test_verify(files, answer, options, status, message):
    done = command("verify", "graph", "-", *options, stdin=answer)
    assert (done.returncode, done.stdout) == (status, b"") and message in done.stderr.decode()


@pytest.mark.parametrize(
    "weights",
    [
        b"1\n9\n1\n1\n9\n1.5\n",
        b"1\n9\n1\n1\n9\n1,5\n",
        b"6 1.5\n5 9\n4 1\n3 1\n2 9\n1 1\n",
        b"Costs;;\r\nsite;Cost;note\r\n1;1;a\r\n2;9;\r\n3;1;\r\n4;1;\r\n5;9;\r\n6;1,5;\r\n;;\r\n",
    ],
)
def test_weight_files(files, weights):
    files(weights=weights)
    assert json.loads(command("graph", "--weights", "weights", "--json").stdout)["cost"] == 3.5


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (b"1 1\n2 -1\n", "line 2: -1 is not a weight"),
        (b"1 nan\n", "no weight for vertex 1"),
        (b"1;1,000\n", "decimal mark or for thousands"),
        (b"1 1\n", "no weight for vertex 2"),
        (b"1 1\n1 2\n", "line 2: a second weight"),
        (b"7 1\n", "line 1: '7' is not in the graph"),
    ],
)
def test_bad_weight_files(files, weights, message):
    files(weights=weights)
    assert_refused(command("graph", "--weights", "weights"), message)


def test_lists_of_vertices(files):
    files(required=b"1\n", forbidden=b"node\r\n3\r\n", targets=b"# far end\n2\n3\n4\n")
    options = ["--required", "required", "--forbidden", "forbidden", "--targets", "targets"]
    assert command("graph", *options).stdout == b"2\n1\n4\n"
    done = command("verify", "graph", "-", *options, stdin=b"1\n3\n")
    assert done.returncode == 1 and b"vertex 1 is required" in done.stderr


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_odd_labels_read_back(files, form):
    with open("odd", "w", encoding="utf-8", newline="") as table:
        rows = [(label, f"leaf {k} {j}") for k, label in enumerate(ODD_LABELS) for j in (0, 1)]
        csv.writer(table, quoting=csv.QUOTE_ALL).writerows([("source", "target"), *rows])
    assert command("odd", "-o", "answer", "--plot", "odd.svg", "--as-is", *form).returncode == 0
    assert command("verify", "odd", "answer", "--as-is").returncode == 0
    again = command("odd", "--initial", "answer", "--algorithm", "greedy-ln", "--json", "--as-is")
    assert json.loads(again.stdout)["vertices"] == ODD_LABELS
    assert "$a^$" in Path("odd.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("graph", [PATH, b"p ds 0 0\n", b"p ds 1 0\n", b"p hs 2 1\n1 2\n"])
def test_plot(files, graph):
    assert command("--plot", "run.png", stdin=graph).returncode == 0
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("module", "args", "extra"),
    [("highspy", ["--exact"], "exact"), ("matplotlib", ["--plot", "a.png"], "plot")],
)
def test_a_missing_extra_is_named(files, module, args, extra):
    code = f"import sys, runpy; sys.modules['{module}'] = None; "
    code += "runpy.run_module('hedom_cy', run_name='__main__')"
    done = subprocess.run([sys.executable, "-c", code, "graph", *args], capture_output=True)
    assert_refused(done, f"'{extra}' extra")


def test_an_unbuilt_checkout_is_explained(files):
    compiled = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    shutil.copytree(Path(hedom_cy.__file__).parent, "hedom_cy", ignore=compiled)
    done = subprocess.run([sys.executable, "-S", "-m", "hedom_cy", "graph"], capture_output=True)
    assert done.returncode == 2 and b"pip install -e ." in done.stderr


@posix
def test_a_failed_write_keeps_the_old_file(files):
    files(answer=b"old", graph=b"p ds 5000 0\n")
    assert_refused(command("graph", "-o", "answer", **limited("RLIMIT_FSIZE", 100)), "cannot write")
    assert Path("answer").read_bytes() == b"old" and sorted(os.listdir()) == ["answer", "graph"]


@posix
def test_output_follows_a_link_and_keeps_the_mode(files):
    files(answer=b"old")
    os.chmod("answer", 0o600)
    os.symlink("answer", "link")
    assert command("graph", "-o", "link").stdout == b""
    assert (
        Path("answer").read_bytes() == b"2\n2\n5\n" and os.stat("answer").st_mode & 0o777 == 0o600
    )
    assert command("graph", "-o", "/dev/stdout").stdout == b"2\n2\n5\n"


def can_cap_memory():
    if sys.platform != "linux" or "ASAN_OPTIONS" in os.environ:
        return False
    # qemu-user accepts the cap and ignores it.
    probe = [sys.executable, "-c", "import mmap; mmap.mmap(-1, 3 << 30)"]
    ended = subprocess.run(probe, capture_output=True, **limited("RLIMIT_AS", 2 << 30))
    return b"Cannot allocate memory" in ended.stderr


@pytest.mark.parametrize("header", [b"p ds 2000000000 1\n1 2\n", b"p ds 9 1000000000\n1 2\n"])
def test_a_graph_past_the_memory_at_hand(header):
    if not can_cap_memory():
        pytest.skip("needs a cap on address space")
    assert_refused(command(stdin=header, **limited("RLIMIT_AS", 2 << 30)), "GB is at hand")


def test_a_closed_pipe_ends_it_quietly(files):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "graph"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr, os.listdir()) == (0, b"", ["graph"])


@posix
def test_on_a_terminal(files):
    controller, terminal = os.openpty()
    waiting = subprocess.run(COMMAND, stdin=terminal, capture_output=True, timeout=60)
    assert waiting.returncode == 2 and b"usage:" in waiting.stderr
    subprocess.run([*COMMAND, "graph"], stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    shown = os.read(controller, 4096)
    os.close(controller)
    os.close(terminal)
    assert b" s left" in shown and shown.endswith(b"\r2 vertices, proven minimum\r\n")


def test_the_plot_library_is_not_imported_before_the_search(files):
    code = """
import sys, runpy
from hedom_cy._cli import commands
drive = commands.drive
commands.drive = lambda *args: sys.exit(9) if "matplotlib" in sys.modules else drive(*args)
runpy.run_module("hedom_cy", run_name="__main__")
"""
    done = subprocess.run([sys.executable, "-c", code, "graph", "--plot", "run.png"])
    assert done.returncode == 0 and Path("run.png").stat().st_size
