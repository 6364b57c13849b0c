"""A training run's logs: two CSV files, and TensorBoard's on request."""

import csv
import math
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rail_rescheduling_env import InputError

from .run_folder import PPO_LOG, PROGRESS, TENSORBOARD, RunFolder
from .settings import TrainingSettings


def require_tensorboard(settings: TrainingSettings) -> None:
    if _wants_tensorboard(settings) and find_spec("tensorboard") is None:
        raise InputError("TensorBoard's logs need its package: pip install tensorboard")


class TrainingLogs:
    def __init__(self, run: RunFolder) -> None:
        self._folder = run.path
        self._writer: Any = None
        if _wants_tensorboard(run.settings):
            from torch.utils.tensorboard import SummaryWriter

            folder = run.settings.ppo.tensorboard_log or run.path / TENSORBOARD
            try:
                self._writer = SummaryWriter(str(folder), flush_secs=10)
            except OSError as error:
                raise InputError(f"{folder}: cannot be written: {error.strerror}") from None

    def add_validation(self, seconds: float, steps: int, stage: str, scores: Mapping[str, float]) -> None:
        _append_row(self._folder / PROGRESS, {"seconds": seconds, "steps": steps, "stage": stage, **scores})
        self._add_scalars("validation", scores, steps)

    def add_rollout(self, seconds: float, steps: int, figures: Mapping[str, float]) -> None:
        rounded = {name: f"{value:.5g}" for name, value in figures.items()}
        _append_row(self._folder / PPO_LOG, {"seconds": seconds, "steps": steps, **rounded})
        self._add_scalars("train", figures, steps)

    def close(self) -> None:
        if self._writer is not None:
            self._writer.close()

    def _add_scalars(self, group: str, figures: Mapping[str, float], steps: int) -> None:
        if self._writer is None:
            return
        for name, value in figures.items():
            if math.isfinite(value):
                self._writer.add_scalar(f"{group}/{name}", value, steps)


def _wants_tensorboard(settings: TrainingSettings) -> bool:
    return settings.tensorboard or settings.ppo.tensorboard_log is not None


def _append_row(path: Path, row: Mapping[str, Any]) -> None:
    try:
        with open(path, "a", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(row))
            if not file.tell():
                writer.writeheader()
            writer.writerow(row)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
