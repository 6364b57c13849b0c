"""The frozen test suites. `NAME.json.gz` holds the scenarios, and `NAME.references.json` their reference scores."""

from __future__ import annotations

import gzip
import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple

from ..errors import InputError, located, unknown
from ..formats.fields import require_format
from ..formats.files import read_json, replacing, write_json
from ..model.instance import Instance
from ..model.instance_json import disturbances_to_dict
from ..model.loading import DATA, load_instance
from .generator import FAMILIES, LineGenerator

FORMAT = 1
VERSION = 1  # of the scenarios: scores on different versions cannot be compared
FOLDER = DATA / "suites"
SIZES = {"paper": 4, "small": 400, "medium": 60, "large": 20, "severe": 6}
PARTS = ("priority", "any")
USUAL_DISTURBANCES = LineGenerator().disturbances


class Reference(NamedTuple):
    """The best score that `milp` found for a scenario, and a proven bound on its Z1. `"optimal"` proves Z2 as well."""

    z1: int
    z2: int
    lower_bound: int
    status: Literal["optimal", "feasible"]


@dataclass(frozen=True, repr=False)
class Suite(Sequence[Instance]):
    """A sequence of scenarios, with one reference for each."""

    name: str
    version: int
    scenarios: tuple[Instance, ...]
    references: tuple[Reference, ...]

    def __len__(self) -> int:
        return len(self.scenarios)

    def __getitem__(self, index: Any) -> Any:
        return self.scenarios[index]

    def __iter__(self) -> Iterator[Instance]:
        return iter(self.scenarios)

    def __repr__(self) -> str:
        return f"<Suite {self.name!r}, version {self.version}: {len(self)} scenarios>"


def load_suite(name: str) -> Suite:
    """Read a frozen test suite.

    Parameters
    ----------
    name
        `paper`, `small`, `medium`, `large` or `severe`. Add `/priority` or `/any`, as in `small/any`,
        for the scenarios with that overtaking rule.

    Returns
    -------
    Suite
        A sequence of `Instance`s. Its `references` give the `z1`, `z2`, `lower_bound` and `status` of each.
    """
    whole, slash, part = str(name).partition("/")
    if whole not in SIZES:
        raise unknown("suite", name, SIZES)
    scenarios, references = frozen_scenarios(whole), read_references(whole)
    if slash:
        parts = [rule for rule in PARTS if any(scenario.rules.overtaking == rule for scenario in scenarios)]
        if part not in parts:
            raise unknown("suite", name, (f"{whole}/{rule}" for rule in parts))
        scenarios = tuple(scenario for scenario in scenarios if scenario.rules.overtaking == part)
    return Suite(name, VERSION, scenarios, tuple(references[s.name] for s in scenarios) if references else ())


@cache
def frozen_scenarios(name: str) -> tuple[Instance, ...]:
    path = FOLDER / f"{name}.json.gz"
    with located(path):
        content = json.loads(gzip.decompress(path.read_bytes()))
        require_format(content, FORMAT, "a suite")
        lines = [load_instance(line) for line in content["lines"]]
        return tuple(
            lines[entry["line"]].with_delays(entry["delays"], closed=entry["closed"], name=entry["name"])
            for entry in content["scenarios"]
        )


def read_references(name: str) -> dict[str, Reference]:
    """Each scenario's reference by its name. Empty for a suite that is newly frozen."""
    path = FOLDER / f"{name}.references.json"
    if not path.exists():
        return {}
    with located(path):
        content = read_json(path)
        require_format(content, FORMAT, "a references")
        if content["scenarios_sha256"] != _digest(name):
            raise InputError("these references belong to other scenarios")
        return {row["name"]: Reference._make(row[key] for key in Reference._fields) for row in content["references"]}


def write_references(name: str, references: Mapping[str, Reference]) -> None:
    rows = [{"name": scenario, **reference._asdict()} for scenario, reference in references.items()]
    header = {"format": FORMAT, "suite": name, "version": VERSION, "scenarios_sha256": _digest(name)}
    write_json(FOLDER / f"{name}.references.json", {**header, "references": rows})


def draw_suite(name: str) -> Iterator[Instance]:
    """The recipe of a suite: the first seeds of the test split, whatever they give."""
    paper = load_instance("zhengxi")
    free = replace(paper, name="zhengxi-any", rules=paper.rules._replace(overtaking="any"))
    for seed in range(SIZES[name]):
        if name == "paper":
            yield load_instance(f"zhengxi-case{seed + 1}")
        elif name == "small":
            drawn = USUAL_DISTURBANCES.draw(free if seed % 2 else paper, seed, "test")
            yield drawn.with_delays(drawn.delays, name=f"small-test-{seed}")
        else:
            yield FAMILIES[name].scenario(seed, "test")


def freeze(name: str) -> None:
    """Store a suite's scenarios, each line once. Raise `VERSION` when this changes a released suite."""
    lines: dict[Instance, int] = {}
    scenarios = []
    for scenario in draw_suite(name):
        line = lines.setdefault(scenario.with_delays((), closed=(), name=name), len(lines))
        scenarios.append({"name": scenario.name, "line": line, **disturbances_to_dict(scenario)})
    content = {"format": FORMAT, "suite": name, "version": VERSION, "scenarios": scenarios}
    text = json.dumps({**content, "lines": [line.to_dict() for line in lines]}, separators=(",", ":"))
    with replacing(FOLDER / f"{name}.json.gz") as partial:
        partial.write_bytes(gzip.compress(text.encode(), mtime=0))


def _digest(name: str) -> str:
    return hashlib.sha256((FOLDER / f"{name}.json.gz").read_bytes()).hexdigest()
