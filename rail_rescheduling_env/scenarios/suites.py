"""The frozen test suites. `NAME.json.gz` holds a suite's scenarios, and references.py reads what is known of them."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from ..errors import located, unknown
from ..formats.fields import require_format
from ..model.instance import Instance
from ..model.instance_json import disturbances_to_dict
from ..model.loading import DATA, load_instance
from ..model.result import Result
from .generator import FAMILIES, LineGenerator
from .references import (
    OnlineScore,
    PackedSchedule,
    Reference,
    ReferenceFiles,
    ReferenceRecord,
    read_compressed_json,
    write_compressed_json,
)

FORMAT = 2  # that of the scenarios in it
VERSION = 1  # of the scenarios: scores on different versions cannot be compared
FOLDER = DATA / "suites"
SIZES = {
    "paper": 4,
    "small": 400,
    "medium": 60,
    "large": 20,
    "severe": 6,
    "blocked": 60,
    "two-way": 40,
    "beijing-tianjin": 4,
}
PARTS = ("priority", "any")
USUAL_DISTURBANCES = LineGenerator().disturbances


@dataclass(frozen=True, repr=False)
class Suite(Sequence[Instance]):
    """A sequence of scenarios, with what is known of each.

    Attributes
    ----------
    references
        The `z1` and `z2` of the best known schedule, a proven `lower_bound` on Z1, and the `status`.
    online_scores
        The `z1` and `z2` of `rolling-milp` online.
    """

    name: str
    version: int
    scenarios: tuple[Instance, ...]
    references: tuple[Reference, ...]
    online_scores: tuple[OnlineScore, ...] = ()

    def __len__(self) -> int:
        return len(self.scenarios)

    def __getitem__(self, index: Any) -> Any:
        return self.scenarios[index]

    def __iter__(self) -> Iterator[Instance]:
        return iter(self.scenarios)

    def __repr__(self) -> str:
        return f"<Suite {self.name!r}, version {self.version}: {len(self)} scenarios>"

    @property
    def references_sha256(self) -> str:
        """This changes whenever a reference or an online score does, so results record it."""
        return hashlib.sha256(json.dumps([self.references, self.online_scores]).encode()).hexdigest()

    def reference_result(self, index: int) -> Result | None:
        """The best known schedule of a scenario, checked, with the agent that found it. None if none is stored."""
        scenario = self.scenarios[index]
        records, schedules = self._stored
        if scenario.name not in records or scenario.name not in schedules:
            return None
        return reference_files(self.name).result(scenario, records[scenario.name], schedules[scenario.name])

    @cached_property
    def _stored(self) -> tuple[dict[str, ReferenceRecord], dict[str, PackedSchedule]]:
        files = reference_files(self.name)
        return files.read(), files.read_schedules()


def load_suite(name: str) -> Suite:
    """Read a frozen test suite.

    Parameters
    ----------
    name
        `paper`, `small`, `medium`, `large`, `severe`, `blocked`, `two-way` or `beijing-tianjin`. Add `/priority` or
        `/any`, as in `small/any`, for the scenarios with that overtaking rule.

    Returns
    -------
    Suite
        A sequence of `Instance`s. Its `references` give the `z1`, `z2`, `lower_bound` and `status` of each, and
        `reference_result(index)` gives the schedule.
    """
    whole, slash, part = str(name).partition("/")
    if whole not in SIZES:
        raise unknown("suite", name, SIZES)
    scenarios = frozen_scenarios(whole)
    if slash:
        parts = [rule for rule in PARTS if any(scenario.rules.overtaking == rule for scenario in scenarios)]
        if part not in parts:
            raise unknown("suite", name, (f"{whole}/{rule}" for rule in parts))
        scenarios = tuple(scenario for scenario in scenarios if scenario.rules.overtaking == part)
    stored = reference_files(whole).read()
    records = [stored[scenario.name] for scenario in scenarios if scenario.name in stored]
    references = tuple(record.reference for record in records)
    online_scores = tuple(record.online for record in records if record.online is not None)
    # A newly frozen suite has none yet. Some without the rest could not be matched with their scenarios.
    return Suite(
        name=name,
        version=VERSION,
        scenarios=scenarios,
        references=references if len(references) == len(scenarios) else (),
        online_scores=online_scores if len(online_scores) == len(scenarios) else (),
    )


def reference_files(name: str) -> ReferenceFiles:
    return ReferenceFiles(FOLDER, name.partition("/")[0], VERSION)


@cache
def frozen_scenarios(name: str) -> tuple[Instance, ...]:
    path = FOLDER / f"{name}.json.gz"
    with located(path):
        content = read_compressed_json(path)
        require_format(content, FORMAT, "a suite")
        lines = [load_instance(line) for line in content["lines"]]
        return tuple(
            lines[entry["line"]].with_delays(
                entry["delays"], closed=entry["closed"], disruptions=entry.get("disruptions"), name=entry["name"]
            )
            for entry in content["scenarios"]
        )


def draw_suite(name: str) -> Iterator[Instance]:
    """The recipe of a suite: the first seeds of the test split, whatever they give."""
    paper = load_instance("zhengxi")
    free = replace(paper, name="zhengxi-any", rules=paper.rules._replace(overtaking="any"))
    for seed in range(SIZES[name]):
        if name == "paper":
            yield load_instance(f"zhengxi-case{seed + 1}")
        elif name == "beijing-tianjin":
            yield load_instance(f"beijing-tianjin-{seed + 1}")
        elif name == "small":
            drawn = USUAL_DISTURBANCES.draw(free if seed % 2 else paper, seed, "test")
            yield drawn.with_delays(drawn.delays, name=f"small-test-{seed}")
        else:
            yield FAMILIES[name].scenario(seed, "test")


def freeze(name: str) -> None:
    """Store a suite's scenarios, each line once. Raise `VERSION` when this changes a released suite."""
    scenarios = list(draw_suite(name))
    places: dict[Instance, int] = {}
    entries = []
    for scenario in scenarios:
        line = scenario.with_delays((), closed=(), disruptions=(), name=name)
        place = places.setdefault(line, len(places))
        entries.append({"name": scenario.name, "line": place, **disturbances_to_dict(scenario)})
    content = {
        "format": max(scenario.format for scenario in scenarios),
        "suite": name,
        "version": VERSION,
        "scenarios": entries,
        "lines": [line.to_dict() for line in places],
    }
    write_compressed_json(FOLDER / f"{name}.json.gz", content)
