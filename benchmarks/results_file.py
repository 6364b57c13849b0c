"""benchmarks/results.json: each scenario's own scores, from which the tables are made."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from results_groups import Contender, ScenarioGroup

from rail_rescheduling_env import InputError, load_suite
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.formats.fields import require_format
from rail_rescheduling_env.formats.files import read_json, write_json
from rail_rescheduling_env.scenarios.references import OnlineScore, Reference

FORMAT = 3


class Cell(NamedTuple):
    """One agent on the first scenarios of one group. It has no times if they were taken on a busy machine."""

    group: str
    agent: str
    stage: str
    time_limit: float | None
    z1: list[int]
    z2: list[int]
    seconds: float | None = None  # the mean for a scenario
    decision_p99: float | None = None
    machine: str | None = None


class GroupReferences(NamedTuple):
    """What a group's scores are compared with."""

    references: list[Reference]
    online_scores: list[OnlineScore]
    digest: str = ""  # of the scenarios, where they are drawn and so could change


@dataclass
class ResultsFile:
    """`drawn` has the references of the groups that are no suites."""

    cells: dict[tuple[str, Contender], Cell] = field(default_factory=dict)
    drawn: dict[str, GroupReferences] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> ResultsFile:
        stored = cls()
        if not path.exists():
            return stored
        with located(path):
            content = read_json(path)
            if require_format(content, FORMAT, "a results") < FORMAT:
                raise InputError("this older format lacks each scenario's Z2; move the file, and measure again")
        for cell in content["cells"]:
            stored.add(Cell(**cell))
        for group in content["drawn"]:
            stored.drawn[group["group"]] = GroupReferences(
                references=[Reference(*values) for values in group["references"]],
                online_scores=[OnlineScore(*values) for values in group["online_scores"]],
                digest=group["digest"],
            )
        return stored

    def write(self, path: Path) -> None:
        drawn = [
            {
                "group": name,
                "digest": known.digest,
                "references": [list(reference) for reference in known.references],
                "online_scores": [list(score) for score in known.online_scores],
            }
            for name, known in self.drawn.items()
        ]
        write_json(path, {"format": FORMAT, "drawn": drawn, "cells": [cell._asdict() for cell in self.cells.values()]})

    def add(self, cell: Cell) -> None:
        self.cells[cell.group, Contender(cell.agent, cell.stage)] = cell

    def forget(self, group: ScenarioGroup) -> None:
        self.drawn.pop(group.name, None)
        self.cells = {key: cell for key, cell in self.cells.items() if cell.group != group.name}

    def references_of(self, group: ScenarioGroup) -> GroupReferences:
        if group.draw is not None:
            return self.drawn[group.name]
        suite = load_suite(group.name)
        return GroupReferences(list(suite.references), list(suite.online_scores))
