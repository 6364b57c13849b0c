"""The Python on the pages about the environment runs, block after block."""

import importlib.util
import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
SHORTER = {"pool=64": "pool=2", "range(1000)": "range(3)", "learn(100_000)": "learn(1)", "n_steps=32": "n_steps=4"}


def can_run(block):
    if "import minari" in block:
        return False  # It reads the dataset of a command, which has tests of its own.
    return "torch_geometric" not in block or importlib.util.find_spec("torch_geometric") is not None


@pytest.mark.parametrize("page", ["environment.md", "ecosystem.md", "line-observation.md"])
def test_the_page_runs(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    variables = {}
    for block in filter(can_run, blocks):
        for long, short in SHORTER.items():
            block = block.replace(long, short)
        exec(block, variables)
    assert re.match(r"\d+", capsys.readouterr().out)
