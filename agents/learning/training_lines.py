"""The lines that a run trains on, and the scenarios that it validates on."""

import os
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from rail_rescheduling_env import InputError, Instance, LineGenerator
from rail_rescheduling_env.envs.arguments import is_list, read_line
from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.model.loading import BUILT_IN
from rail_rescheduling_env.scenarios.generator import FAMILIES

from .settings import Pool, TrainingSettings
from .stage import disturbed

# The default numbers of lines and scenarios are those that hold about this many calls, within limits.
POOL_CALLS = 200_000
POOL_LIMITS = (32, 512)
VALIDATION_CALLS = 100_000
VALIDATION_LIMITS = (16, 400)


class LineRequest(NamedTuple):
    """A given line, or the line of a generator with this seed and split."""

    origin: Instance | LineGenerator
    seed: int
    split: str

    def line(self) -> Instance:
        if isinstance(self.origin, Instance):
            return self.origin
        return self.origin.line(self.seed, self.split)


def lines_and_pools(instance: Any, pool: int | Sequence[int] | None) -> tuple[list[Instance], list[Pool]]:
    """From the arguments of `train`."""
    given = instance if is_list(instance) else [instance]
    found = [_line_or_generator(one) for one in given]
    lines = [one for one in found if isinstance(one, Instance)]
    generators = [one for one in found if isinstance(one, LineGenerator)]
    if pool is None:
        return lines, [Pool(one, int(np.clip(POOL_CALLS // _calls(one), *POOL_LIMITS))) for one in generators]
    if not generators:
        raise InputError("pool is the number of generated lines to train on: it needs a family of lines")
    sizes = list(pool) if isinstance(pool, Sequence) else [pool]
    if len(sizes) not in (1, len(generators)):
        raise InputError(f"pool has {len(sizes)} numbers for {len(generators)} families: give one, or one for each")
    return lines, list(map(Pool, generators, cycle(sizes)))


def usual_validation_size(lines: list[Instance], pools: list[Pool]) -> int:
    calls = sum(map(_calls, lines)) + sum(pool.size * _calls(pool.generator) for pool in pools)
    count = len(lines) + sum(pool.size for pool in pools)
    size = np.clip(VALIDATION_CALLS * count // max(calls, 1), *VALIDATION_LIMITS)
    return max(int(size), len(lines))


def make_lines(
    given: Sequence[Instance], settings: TrainingSettings, show_progress: bool
) -> tuple[tuple[Instance, ...], list[Instance]]:
    """The training lines and the validation scenarios. Each pool and given line has the same share of both."""
    training = [LineRequest(line, 0, "train") for line in given]
    training += [LineRequest(pool.generator, seed, "train") for pool in settings.pools for seed in range(pool.size)]
    held_out = []
    for seed in range(settings.validation):
        origin = training[seed * len(training) // settings.validation].origin
        held_out.append(LineRequest(origin, seed, "validation"))
    bar = tqdm(training + held_out, "Making lines", leave=False, delay=1, disable=None if show_progress else True)
    made = [request.line() for request in bar]
    scenarios = [
        disturbed(line, settings.disturbances, seed, "validation") for seed, line in enumerate(made[len(training) :])
    ]
    return tuple(made[: len(training)]), scenarios


def _line_or_generator(given: Any) -> LineGenerator | Instance:
    names = [*FAMILIES, *BUILT_IN]
    if isinstance(given, str) and given not in names and not os.path.exists(given) and not Path(given).suffix:
        raise unknown("file, family or built-in line", given, names)
    return read_line(given)


def _calls(source: Instance | LineGenerator) -> float:
    if isinstance(source, LineGenerator):
        return float(np.mean(source.trains) * np.mean(source.stations))
    return sum(len(train.calls) for train in source.trains)
