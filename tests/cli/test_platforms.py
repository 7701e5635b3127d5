"""What differs between Windows and the rest. `.ci/windows` runs these under Wine."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from hedom_cy._limits import memory_at_hand
from tests.helpers import COMMAND, command, pace_text, random_edges
from tests.reference import dominates

windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows has this")
STAR = "from,to\r\nЖ東京,a\r\nЖ東京,b\x1ac\r\nЖ東京,é\r\n".encode()
ANSWER = "1\nЖ東京\n".encode()


@pytest.fixture(autouse=True)
def in_a_folder_with_a_graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("graph").write_bytes(STAR)


def test_redirected_streams_are_bytes_whatever_the_code_page():
    legacy = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0"}
    with open("graph", "rb") as source, open("answer", "wb") as sink:
        done = subprocess.run(
            COMMAND, stdin=source, stdout=sink, stderr=subprocess.PIPE, env=legacy, check=True
        )
    assert Path("answer").read_bytes() == ANSWER and b"4 vertices, 3 edges" in done.stderr
    assert command(stdin=STAR, env=legacy).stdout == ANSWER


def test_paths_outside_the_code_page():
    os.mkdir("東 京")
    os.rename("graph", "東 京/Ж.csv")
    assert command("東 京/Ж.csv", "-o", "東 京/ответ", "--assign", "東 京/谁.csv").returncode == 0
    assert Path("東 京/ответ").read_bytes() == ANSWER
    assert Path("東 京/谁.csv").read_bytes().split(b"\r\n")[1].startswith(b"\xd0\x96")
    assert command("verify", "東 京/Ж.csv", "東 京/ответ").returncode == 0


@pytest.mark.parametrize("path", ["new/", f"new{os.sep}", "new/."])
def test_a_path_that_names_a_folder_is_refused(path):
    done = command("graph", "-o", path)
    assert done.returncode == 2 and b"it is a folder" in done.stderr and os.listdir() == ["graph"]


def test_the_null_device_takes_an_answer():
    assert command("graph", "-o", os.devnull).returncode == 0 and os.listdir() == ["graph"]


def test_replacing_a_file_that_is_open_loses_nothing():
    Path("answer").write_bytes(b"old")
    with open("answer", "rb") as held:
        done = command("graph", "-o", "answer", "-q")
        assert held.read() == b"old"
    [new] = [path for path in Path().iterdir() if path.read_bytes() == ANSWER]
    if sys.platform == "win32":
        assert done.returncode == 2 and done.stderr.strip().endswith(new.name.encode())
    else:
        assert done.returncode == 0 and new.name == "answer"


@windows
def test_a_file_that_another_program_has_locked_is_refused_before_the_search():
    import _winapi

    Path("answer").write_bytes(b"old")
    handle = _winapi.CreateFile("answer", _winapi.GENERIC_READ, 1, 0, _winapi.OPEN_EXISTING, 0, 0)
    done = command("graph", "-o", "answer")
    _winapi.CloseHandle(handle)
    assert done.returncode == 2 and b"answer: cannot write it" in done.stderr
    assert sorted(os.listdir()) == ["answer", "graph"]


def test_the_memory_at_hand_is_known():
    assert 1e8 < memory_at_hand() < 1e15


# Ctrl-C goes to all processes of a console, so the command gets one of its own. It presses the keys
# itself: three seconds into the run or, with --exact, into HiGHS's.
PRESS_CTRL_C = """
import ctypes, runpy, sys, threading
kernel = ctypes.windll.kernel32
kernel.SetConsoleCtrlHandler(None, False)
from hedom_cy._run.monitor import Monitor
press, on_stage = threading.Timer(3, kernel.GenerateConsoleCtrlEvent, (0, 0)), Monitor.on_stage
def noting(self, name):
    on_stage(self, name)
    if name == ("highs" if "--exact" in sys.argv else "search") and press.ident is None:
        press.start()
Monitor.on_stage = noting
runpy.run_module("hedom_cy", run_name="__main__")
"""


@windows
@pytest.mark.parametrize("mode", [[], ["--threads", "2"], ["--exact"]])
def test_ctrl_c_on_a_console(mode):
    n, edges = 400, random_edges(400, 2400, seed=0)
    done = subprocess.run(
        [sys.executable, "-c", PRESS_CTRL_C, "-t", "60", "--json", *mode],
        input=pace_text(n, edges),
        capture_output=True,
        creationflags=subprocess.CREATE_NEW_CONSOLE,
    )
    result = json.loads(done.stdout)
    assert (done.returncode, result["stop_reason"]) == (0, "signal") and b"HiGHS" not in done.stderr
    assert dominates(n, edges, [v - 1 for v in result["vertices"]])
