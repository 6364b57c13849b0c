"""The cache of machine code, tried on a tiny package that each test writes and imports afresh."""

import importlib
import os
import shutil
import subprocess
import sys
import time

import pytest

PACKAGE = "rail_rescheduling_probe"
SOURCES = {
    "__init__": "",
    "limits": "MOST = 10\nLEAST = 1\n",
    "records": """
from collections import namedtuple
from enum import IntEnum

import numpy as np

Pair = namedtuple("Pair", "first second")
Side = IntEnum("Side", {"LEFT": 0, "RIGHT": 100})
TABLE = np.array([0, 1000])
""",
    "callee": """
from rail_rescheduling_env.core.compiled_interface import compiled

from . import limits
from .limits import MOST


@compiled
def bounded(number):
    return max(limits.LEAST, min(number, MOST))
""",
    "caller": """
from rail_rescheduling_env.core.compiled_interface import kernel

from .callee import bounded
from .records import TABLE, Side


@kernel
def total(pair):
    return bounded(pair.first) + bounded(pair.second) * 2 + Side.RIGHT.value + TABLE[1]
""",
}
ANSWER = 10 + 1 * 2 + 100 + 1000  # for the pair (50, -5)
NOTICE = "Compiling for this machine, which can take a minute or two. The result is kept for later runs.\n"
DAY = 24 * 3600


class Probe:
    def __init__(self, root):
        self.root = root
        self.cache = root / "cache" / "rail-rescheduling"
        (root / PACKAGE).mkdir()
        for name, source in SOURCES.items():
            (root / PACKAGE / f"{name}.py").write_text(source)

    def edit(self, name, old, new):
        assert old in SOURCES[name]
        (self.root / PACKAGE / f"{name}.py").write_text(SOURCES[name].replace(old, new))

    def run(self):
        """As a new process would. Returns the answer, and whether it was compiled or loaded."""
        forget_package()
        total = importlib.import_module(f"{PACKAGE}.caller").total
        pair = importlib.import_module(f"{PACKAGE}.records").Pair(50, -5)
        answer = total(pair)
        return answer, "loaded" if total.stats.cache_hits else "compiled"


def forget_package():
    for name in [name for name in sys.modules if name.startswith(PACKAGE)]:
        del sys.modules[name]
    importlib.invalidate_caches()


@pytest.fixture
def probe(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python would miss an edit within the same second.
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    yield Probe(tmp_path)
    forget_package()


def test_the_second_run_loads_even_after_a_change_of_comments(probe):
    assert probe.run() == (ANSWER, "compiled")
    probe.edit("callee", "@compiled", "# Keeps a number within the limits.\n\n@compiled")
    assert probe.run() == (ANSWER, "loaded")


@pytest.mark.parametrize(
    ("name", "old", "new", "answer"),
    [
        ("limits", "MOST = 10", "MOST = 20", ANSWER + 10),
        ("limits", "LEAST = 1", "LEAST = 2", ANSWER + 2),
        ("callee", "min(number, MOST)", "min(number, MOST + 5)", ANSWER + 5),
        ("records", "1000", "3000", ANSWER + 2000),
        ("records", '"RIGHT": 100', '"RIGHT": 400', ANSWER + 300),
        ("records", "first second", "second first", 1 + 10 * 2 + 100 + 1000),
    ],
    ids=["imported constant", "constant of a module", "callee", "array", "enum", "fields of an argument"],
)
def test_a_change_in_another_file_recompiles(probe, name, old, new, answer):
    probe.run()
    probe.edit(name, old, new)
    assert probe.run() == (answer, "compiled")


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def truncate(path):
    path.write_bytes(path.read_bytes()[:-100])


def empty(path):
    path.write_bytes(b"")


def make_unreadable(path):
    """Permissions do not stop root. A link to itself does."""
    path.unlink()
    path.symlink_to(path)


@pytest.mark.parametrize("damage", [flip_a_bit, truncate, empty, make_unreadable])
def test_a_damaged_cache_mends_itself(probe, damage):
    probe.run()
    files = sorted(probe.cache.iterdir())
    for path in files:
        damage(path)
    assert probe.run() == (ANSWER, "compiled")
    assert probe.run() == (ANSWER, "loaded")
    assert sorted(probe.cache.iterdir()) == files


def test_a_file_that_cannot_be_replaced_costs_only_time_and_leaves_no_litter(probe):
    probe.run()
    files = sorted(probe.cache.iterdir())
    for path in files:
        path.unlink()
        path.mkdir()
    assert probe.run() == (ANSWER, "compiled")
    assert sorted(probe.cache.iterdir()) == files


def test_what_is_unused_for_30_days_is_removed(probe):
    (probe.cache / "folder-of-the-first-release").mkdir(parents=True)
    (probe.cache / "folder-of-the-first-release" / "code.nbc").touch()
    for name, days in {"old.code": 31, "recent.code": 29, "folder-of-the-first-release": 31}.items():
        (probe.cache / name).touch()
        os.utime(probe.cache / name, (time.time() - days * DAY,) * 2)
    probe.run()
    assert sorted(path.stem.split("-")[0] for path in probe.cache.iterdir()) == ["bounded", "recent", "total"]


def test_loading_counts_as_use(probe):
    probe.run()
    (file,) = probe.cache.glob("total-*")
    os.utime(file, (0, 0))
    probe.run()
    assert file.stat().st_mtime > DAY


def test_the_notice_comes_once_and_only_when_compiling(probe, monkeypatch, capsys):
    monkeypatch.delenv("RAIL_RESCHEDULING_QUIET")
    probe.run()  # This compiles two functions.
    assert capsys.readouterr() == ("", NOTICE)

    monkeypatch.delenv("RAIL_RESCHEDULING_QUIET")
    probe.run()
    assert capsys.readouterr() == ("", "")


def test_the_notice_can_be_turned_off(probe, monkeypatch, capsys):
    monkeypatch.setenv("RAIL_RESCHEDULING_QUIET", "1")
    assert probe.run() == (ANSWER, "compiled")
    assert capsys.readouterr() == ("", "")


def test_with_no_folder_to_write_to_the_notice_says_what_to_do(probe, monkeypatch, capsys):
    monkeypatch.delenv("RAIL_RESCHEDULING_QUIET")
    a_file = probe.root / PACKAGE / "limits.py"
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"):
        monkeypatch.setenv(variable, str(a_file))
    assert probe.run() == (ANSWER, "compiled")
    assert "cannot be kept: set NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_a_cache_that_is_deleted_during_a_run_is_made_again(probe):
    probe.run()
    shutil.rmtree(probe.cache)
    assert probe.run() == (ANSWER, "compiled")
    assert probe.run() == (ANSWER, "loaded")


WORKERS = f"""
import multiprocessing

from {PACKAGE}.caller import total
from {PACKAGE}.records import Pair

# Each needs a variant of its own, so both compile.
workers = [multiprocessing.get_context("fork").Process(target=total, args=(Pair(n, n),)) for n in (1, 1.5)]
for worker in workers:
    worker.start()
for worker in workers:
    worker.join()
"""


def test_of_several_workers_one_gives_the_notice(probe, monkeypatch):
    monkeypatch.delenv("RAIL_RESCHEDULING_QUIET")
    run = subprocess.run([sys.executable, "-c", WORKERS], cwd=probe.root, capture_output=True, text=True, check=True)
    assert run.stderr == NOTICE
    assert len(list(probe.cache.glob("total-*"))) == 2
