"""A training run's folder: what it holds, and how far the run has come."""

import csv
import os
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any

from rail_rescheduling_env import InputError, Instance, load_instance
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.formats.fields import Fields, number, require_format, whole
from rail_rescheduling_env.formats.files import PathName, read_json, write_json
from rail_rescheduling_env.model.instance_json import instance_to_dict

from .settings import Settings, built

FORMAT = 1
CONFIG, STATE, LINES = "config.json", "state.json", "lines"
POLICY, CHECKPOINT, PROGRESS, PPO_LOG = "policy.npz", "checkpoint.zip", "progress.csv", "ppo.csv"
_FILES = (STATE, POLICY, CHECKPOINT, PROGRESS, PPO_LOG, CONFIG)


@dataclass
class State:
    """Where a run stood at its last validation."""

    stage: int = 0  # its place among the stages
    seconds: float = 0
    steps: int = 0
    stage_steps: int = 0  # of these, the present stage's


class Run:
    """The folder holds its own copy of the lines, so it can be moved and resumed anywhere."""

    def __init__(self, folder: Path, settings: Settings, lines: Sequence[Instance], state: State) -> None:
        self.folder, self.settings, self.lines, self.state = folder, settings, tuple(lines), state

    @classmethod
    def create(cls, out: PathName | None, settings: Settings, lines: Sequence[Instance], fresh: bool) -> "Run":
        unused = (path for n in count(1) if not (path := Path("runs", f"train-{n}")).exists())
        run = cls(next(unused) if out is None else Path(out), settings, lines, State())
        run._clear(fresh)
        run.save_config()
        for place, line in enumerate(lines, 1):
            write_json(run.folder / LINES / f"{place}.json", instance_to_dict(line))
        run.save_state()
        return run

    @classmethod
    def open(cls, path: PathName) -> "Run":
        folder = Path(path)
        if not os.path.isfile(folder / CONFIG):
            raise InputError(f"{folder}: this is not the folder of a training run: it has no {CONFIG}")
        settings = _read_settings(folder)
        with located(folder / STATE):
            state = _state(read_json(folder / STATE), len(settings.stages))
        places = range(1, len(settings.lines) + 1)
        return cls(folder, settings, [load_instance(folder / LINES / f"{place}.json") for place in places], state)

    def _clear(self, fresh: bool) -> None:
        """Remove an earlier run's files, and never a file of the same name that is not a run's."""
        taken = [name for name in (*_FILES, LINES) if os.path.lexists(self.folder / name)]
        if not taken:
            return
        try:
            _read_settings(self.folder)
        except InputError:
            raise InputError(f"{self.folder / taken[0]}: training would replace this; choose another folder") from None
        if not fresh:
            raise InputError(f"{self.folder} holds a run: go on with it (--resume), or replace it (--fresh)")
        try:
            shutil.rmtree(self.folder / LINES, ignore_errors=True)
            for name in _FILES:
                (self.folder / name).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be cleared: {error.strerror}") from None

    def save_config(self) -> None:
        write_json(self.folder / CONFIG, {"format": FORMAT} | self.settings.to_dict())

    def save_state(self) -> None:
        write_json(self.folder / STATE, {"format": FORMAT} | asdict(self.state))

    def log(self, name: str, row: Mapping[str, Any]) -> None:
        """Add a row to one of the CSV files."""
        try:
            with open(self.folder / name, "a", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list(row))
                if not file.tell():
                    writer.writeheader()
                writer.writerow(row)
        except OSError as error:
            raise InputError(f"{self.folder / name}: cannot be written: {error.strerror}") from None


def _read_settings(folder: Path) -> Settings:
    with located(folder / CONFIG):
        content = read_json(folder / CONFIG)
        require_format(content, FORMAT, "a training config")
        return built(Settings, {name: value for name, value in content.items() if name != "format"})


def _state(content: Any, stages: int) -> State:
    require_format(content, FORMAT, "a training state")
    kinds = {"stage": whole, "seconds": number, "steps": whole, "stage_steps": whole}
    given = Fields(content, kinds)
    values: dict[str, Any] = {name: given.get(name, read) for name, read in kinds.items()}
    if min(values.values()) < 0 or values["stage"] >= stages or values["stage_steps"] > values["steps"]:
        raise InputError(f"this is no state of a run of {stages} stages")
    return State(**values)
