"""The rules of docs/architecture.md that can be read off the source."""

import re
from collections import defaultdict

import pytest

from hedom_cy._run.goals import GOALS

from .helpers import ROOT

SOURCES = sorted(
    path for path in (ROOT / "hedom_cy").rglob("*") if path.suffix in (".py", ".pyx", ".pxd")
)
# A room may import from itself and from later lines.
FLOORS = [
    "__main__ __init__",
    "_cli",
    "_api",
    "_surveys",
    "_run",
    "_goals",
    "_cover _hedom5",
    "_problem _mip",
    "_graph",
    "_io _kernel",
    "_greedy _classes _labels _limits _result _progress",
    "_core",
    "_errors",
]
FLOOR_OF = {room: k for k, line in enumerate(FLOORS) for room in line.split()}

pytestmark = pytest.mark.skipif(not SOURCES, reason="needs the source tree")


def test_imports_run_one_way():
    for path in SOURCES:
        room = path.relative_to(ROOT / "hedom_cy").parts[0].removesuffix(".py")
        for used in re.findall(r"from hedom_cy\.(\w+)", path.read_text("utf-8")):
            assert used == room or FLOOR_OF[used] > FLOOR_OF[room], (path, used)


def test_no_constant_is_defined_twice():
    homes = defaultdict(set)
    definition = re.compile(
        r"^(?:c?p?def [\w ]+ | {4})?([A-Z][A-Z_0-9]+)(?:: .*)? = ", re.MULTILINE
    )
    for path in SOURCES:
        for name in definition.findall(path.read_text("utf-8")):
            homes[name].add(path.name)
    assert len(homes) > 100
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}


def test_each_pyx_file_is_a_module_or_part_of_one():
    for path in SOURCES:
        if path.suffix == ".pyx" and not path.with_suffix(".pyi").exists():
            assert f'include "{path.name}"' in path.with_name("compiled.pyx").read_text("utf-8")


def test_a_goal_is_known_only_to_its_folder_and_the_table():
    folders = [path.parent.name for path in ROOT.glob("hedom_cy/_goals/*/goal.py")]
    assert set(folders) == {folder for folder, _ in GOALS.values()}
    for path in SOURCES:
        used = re.findall(rf"hedom_cy\._goals\.({'|'.join(folders)})\b", path.read_text("utf-8"))
        assert set(used) <= {path.parent.name}, path
