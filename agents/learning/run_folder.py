"""A training run's folder: what it holds, and how far the run has come."""

from __future__ import annotations

import os
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from rail_rescheduling_env import InputError, Instance, load_instance
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.formats.fields import Fields, number, require_format, whole
from rail_rescheduling_env.formats.files import PathName, read_json, write_json

from .settings import TrainingSettings, built

FORMAT = 1
CONFIG = "config.json"
STATE = "state.json"
POLICY = "policy.npz"
CHECKPOINT = "checkpoint.zip"
PROGRESS = "progress.csv"
PPO_LOG = "ppo.csv"
LINES = "lines"
TENSORBOARD = "tensorboard"
_FILES = (STATE, POLICY, CHECKPOINT, PROGRESS, PPO_LOG, CONFIG)  # The config is removed last, as it marks a run.


@dataclass
class RunState:
    """Where a run stood at its last validation."""

    stage: int = 0  # its place among the stages
    seconds: float = 0
    steps: int = 0
    stage_steps: int = 0  # of these, the present stage's


@dataclass
class RunFolder:
    """It holds its own copy of the lines, so it can be moved and resumed anywhere."""

    path: Path
    settings: TrainingSettings
    lines: Sequence[Instance]
    state: RunState

    @classmethod
    def create(
        cls, out: PathName | None, settings: TrainingSettings, lines: Sequence[Instance], fresh: bool
    ) -> RunFolder:
        run = cls(_unused_path() if out is None else Path(out), settings, lines, RunState())
        run._clear(fresh)
        run.save_config()
        for place, line in enumerate(lines):
            line.save(_line_path(run.path, place))
        run.save_state()
        return run

    @classmethod
    def open(cls, folder: PathName) -> RunFolder:
        path = Path(folder)
        if not os.path.isfile(path / CONFIG):
            raise InputError(f"{path}: this is not the folder of a training run: it has no {CONFIG}")
        settings = _read_settings(path)
        with located(path / STATE):
            state = _state_of(read_json(path / STATE), len(settings.stages))
        lines = [load_instance(_line_path(path, place)) for place in range(len(settings.lines))]
        return cls(path, settings, lines, state)

    def save_config(self) -> None:
        write_json(self.path / CONFIG, {"format": FORMAT} | self.settings.to_dict())

    def save_state(self) -> None:
        write_json(self.path / STATE, {"format": FORMAT} | asdict(self.state))

    def _clear(self, fresh: bool) -> None:
        """Remove an earlier run's files, and never a file of the same name that is not a run's."""
        taken = [name for name in (*_FILES, LINES) if os.path.lexists(self.path / name)]
        if not taken:
            return
        try:
            _read_settings(self.path)
        except InputError:
            raise InputError(f"{self.path / taken[0]}: training would replace this; choose another folder") from None
        if not fresh:
            raise InputError(f"{self.path} holds a run: go on with it (--resume), or replace it (--fresh)")
        try:
            shutil.rmtree(self.path / LINES, ignore_errors=True)
            for events in (self.path / TENSORBOARD).glob("events.out.tfevents.*"):
                events.unlink()
            for name in _FILES:
                (self.path / name).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be cleared: {error.strerror}") from None


def _unused_path() -> Path:
    count = 1
    while Path("runs", f"train-{count}").exists():
        count += 1
    return Path("runs", f"train-{count}")


def _line_path(folder: Path, place: int) -> Path:
    return folder / LINES / f"{place + 1}.json"


def _read_settings(folder: Path) -> TrainingSettings:
    with located(folder / CONFIG):
        content = read_json(folder / CONFIG)
        require_format(content, FORMAT, "a training config")
        return built(TrainingSettings, {name: value for name, value in content.items() if name != "format"})


def _state_of(content: Any, stages: int) -> RunState:
    require_format(content, FORMAT, "a training state")
    given = Fields(content, asdict(RunState()))
    state = RunState(
        stage=given.get("stage", whole),
        seconds=given.get("seconds", number),
        steps=given.get("steps", whole),
        stage_steps=given.get("stage_steps", whole),
    )
    if min(asdict(state).values()) < 0 or state.stage >= stages or state.stage_steps > state.steps:
        raise InputError(f"this is no state of a run of {stages} stages")
    return state
