"""`train`."""

import inspect
import os
import shlex
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from rail_rescheduling_env import Disturbances, InputError, Instance, LineGenerator, load_instance
from rail_rescheduling_env.envs.scenario_source import Lines
from rail_rescheduling_env.errors import located, unknown
from rail_rescheduling_env.formats.files import PathName, require_other_file
from rail_rescheduling_env.model.loading import BUILT_IN
from rail_rescheduling_env.scenarios.generator import FAMILIES
from rail_rescheduling_env.scenarios.suites import USUAL_DISTURBANCES

from .run import POLICY, Run
from .settings import Pool, PPOSettings, Settings, built
from .storage import load_policy
from .trainer import Trainer


def train(
    instance: Lines = "zhengxi",
    *,
    out: PathName | None = None,
    stages: str | Sequence[str] = "ppo",
    start: PathName | None = None,
    information: str = "full",
    minutes: float | None = None,
    steps: int | None = None,
    seed: int = 0,
    hidden: Sequence[int] = (64, 64),
    disturbances: Disturbances | None = None,
    pool: int | Sequence[int] | None = None,
    validation: int | None = None,
    ppo: Mapping[str, Any] | None = None,
    fresh: bool = False,
    resume: PathName | None = None,
    progress: bool = True,
) -> Path:
    """Train a policy, and keep the one that does best on validation scenarios. Ctrl-C keeps the work.

    Parameters
    ----------
    instance
        What to train on, as the environment takes it: a line, a generator or its family's name, or a list of these.
    out
        The run's folder. By default, the first of `runs/train-1`, `runs/train-2` and so on that is free.
    stages
        Any of `"imitate"`, `"improve"` and `"ppo"`, in order. `"imitate:1,ppo:3"` gives their shares of the time.
    start
        A policy to fine-tune: its path, or `"policy"` for the shipped one.
    information
        `"full"`, `"online"`, or `"both"` for one policy that serves either.
    minutes, steps
        The time for all stages, and the decisions for a stage `ppo`, in whole rollouts. The default is 5 minutes.
        With `steps` alone, `seed` fixes the result.
    hidden
        The sizes of a new network's layers.
    disturbances
        How delays are drawn. By default as in `evaluate`, or by the first generator. A line's own delays replay.
    pool, validation
        The lines to train on from each generator, as one number or one for each, and the validation scenarios.
        Larger lines get fewer by default.
    ppo
        Settings of the stage `ppo`, listed in docs/training.md.
    fresh
        Replace a run that `out` holds.
    resume
        The folder of a run to go on with. Its settings stay, but for a new total of `minutes` or `steps`.
    progress
        Whether to show a bar and each validation.

    Returns
    -------
    pathlib.Path
        The best policy's file, which `solve` and `evaluate` take as an agent.
    """
    policy = None
    if resume is not None:
        run = _resumed(resume, minutes, steps, dict(locals()))
        if run.settings.start is not None and not (run.folder / POLICY).exists():
            raise InputError(f"{resume}: the run has no {POLICY}, so nothing to go on from; start it again")
    else:
        lines, pools = _lines(instance, pool)
        if disturbances is None and not any(line.delays for line in lines):
            disturbances = pools[0].generator.disturbances if pools else USUAL_DISTURBANCES
        if validation is None:
            replayed = not pools and disturbances is None and all(line.delays for line in lines)
            validation = len(lines) if replayed else _validation_size(lines, pools)
        with located("ppo"):
            ppo_settings = built(PPOSettings, {} if ppo is None else ppo)
        settings = Settings(
            lines=tuple(line.name for line in lines),
            pools=tuple(pools),
            disturbances=disturbances,
            information=information,
            stages=tuple(stages.split(",")) if isinstance(stages, str) else stages,  # type: ignore[arg-type]
            start=None if start is None else Path(start).name,
            minutes=minutes,
            steps=steps,
            seed=seed,
            hidden=hidden,  # type: ignore[arg-type]
            validation=validation,
            ppo=ppo_settings,
        )
        if start is not None:
            policy = load_policy(None if start == "policy" else start)
        if fresh and out is not None and start is not None:
            require_other_file(Path(out, POLICY), [start, Path(start, POLICY)])
        run = Run.create(out, settings, lines, fresh)
    try:
        Trainer(run, progress).train(policy)
    except KeyboardInterrupt:
        if progress:
            command = f"rail-resched train --resume {shlex.quote(str(run.folder))}"
            print(f"\nThe work so far is kept. To go on: {command}", file=sys.stderr)
        raise
    return run.folder / POLICY


def _resumed(folder: PathName, minutes: float | None, steps: int | None, arguments: dict[str, Any]) -> Run:
    for name, parameter in inspect.signature(train).parameters.items():
        if name not in ("resume", "minutes", "steps", "progress") and arguments[name] != parameter.default:
            raise InputError(f"a resumed run keeps its settings, all but minutes and steps: leave out {name}")
    run = Run.open(folder)
    if minutes is not None or steps is not None:
        if minutes is None and any(name != "ppo" for name, _ in run.settings.shares):
            minutes = run.settings.minutes  # Only `ppo` can do without a time.
        run.settings = replace(run.settings, minutes=minutes, steps=steps)
        run.save_config()
    return run


def _lines(instance: Any, pool: int | Sequence[int] | None) -> tuple[list[Instance], list[Pool]]:
    several = isinstance(instance, Sequence) and not isinstance(instance, str | bytes | Instance)
    found = [_line(one) for one in (instance if several else [instance])]
    generators = [one for one in found if isinstance(one, LineGenerator)]
    if pool is not None and not generators:
        raise InputError("pool is the number of generated lines to train on: it needs a family of lines")
    sizes = list(pool) if isinstance(pool, Sequence) else [pool]
    if len(sizes) not in (1, len(generators)):
        raise InputError(f"pool has {len(sizes)} numbers for {len(generators)} families: give one, or one for each")
    pools = [
        Pool(one, int(np.clip(200_000 // _calls(one), 32, 512)) if size is None else size)
        for one, size in zip(generators, cycle(sizes))
    ]
    return [one for one in found if isinstance(one, Instance)], pools


def _line(source: Any) -> LineGenerator | Instance:
    if isinstance(source, str) and source in FAMILIES:
        return FAMILIES[source]
    if isinstance(source, str) and source not in BUILT_IN and not os.path.exists(source) and not Path(source).suffix:
        raise unknown("file, family or built-in line", source, [*FAMILIES, *BUILT_IN])
    return source if isinstance(source, LineGenerator) else load_instance(source)


def _validation_size(lines: list[Instance], pools: list[Pool]) -> int:
    """As many scenarios as hold about 100,000 calls."""
    calls = sum(map(_calls, lines)) + sum(pool.size * _calls(pool.generator) for pool in pools)
    count = len(lines) + sum(pool.size for pool in pools)
    return max(int(np.clip(100_000 * count // max(calls, 1), 16, 400)), len(lines))


def _calls(source: Instance | LineGenerator) -> float:
    if isinstance(source, LineGenerator):
        return float(np.mean(source.trains) * np.mean(source.stations))
    return sum(len(train.calls) for train in source.trains)
