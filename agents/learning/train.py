"""`train`: its arguments, and the run that they start or resume."""

import inspect
import shlex
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rail_rescheduling_env import Disturbances, InputError, Instance
from rail_rescheduling_env.core.python_interface import ENVIRONMENT_IDS, observation_size
from rail_rescheduling_env.envs.scenario_source import Lines
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.formats.files import PathName, require_other_file
from rail_rescheduling_env.scenarios.suites import USUAL_DISTURBANCES

from ..environments import least_version
from .logs import require_tensorboard
from .network import Policy
from .ppo_settings import PPOSettings
from .run_folder import POLICY, RunFolder
from .settings import Pool, TrainingSettings, built
from .stage_runner import StageRunner
from .storage import load_policy
from .training_lines import lines_and_pools, usual_validation_size

FREE_ON_RESUME = ("resume", "minutes", "steps", "tensorboard", "progress")


def train(
    instance: Lines = "zhengxi",
    *,
    out: PathName | None = None,
    stages: str | Sequence[str] = "ppo",
    start: PathName | None = None,
    information: str = "full",
    env_id: str | None = None,
    minutes: float | None = None,
    steps: int | None = None,
    seed: int = 0,
    hidden: Sequence[int] = (64, 64),
    disturbances: Disturbances | None = None,
    pool: int | Sequence[int] | None = None,
    validation: int | None = None,
    ppo: Mapping[str, Any] | None = None,
    tensorboard: bool = False,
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
    env_id
        The environment whose observation the policy gets. By default it is that of `start`, or `RailRescheduling-v0`,
        unless the scenarios have disruptions or two directions, which need `RailRescheduling-v1`.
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
        Settings of MaskablePPO and of its stage, listed in docs/training.md.
    tensorboard
        Whether to write TensorBoard's logs too, in the run's folder.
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
        _require_defaults(dict(locals()))
        run = _resumed(resume, minutes, steps, tensorboard)
    else:
        lines, pools = lines_and_pools(instance, pool)
        replayed = [line for line in lines if line.delays or line.disruptions]
        if disturbances is None and not replayed:
            disturbances = pools[0].generator.disturbances if pools else USUAL_DISTURBANCES
        if validation is None:
            only_replays = disturbances is None and not pools and replayed == lines
            validation = len(lines) if only_replays else usual_validation_size(lines, pools)
        if start is not None:
            policy = load_policy(None if start == "policy" else start)
        settings = TrainingSettings(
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
            ppo=_ppo_settings(ppo),
            env_id=_environment(env_id, lines, pools, disturbances, policy),
            tensorboard=tensorboard,
        )
        require_tensorboard(settings)
        if policy is not None:
            policy = _widened(policy, settings.version)
        if fresh and out is not None and start is not None:
            require_other_file(Path(out, POLICY), [start, Path(start, POLICY)])
        run = RunFolder.create(out, settings, lines, fresh)
    try:
        StageRunner(run, progress).run(policy)
    except KeyboardInterrupt:
        if progress:
            command = f"rail-resched train --resume {shlex.quote(str(run.path))}"
            print(f"\nThe work so far is kept. To go on: {command}", file=sys.stderr)
        raise
    return run.path / POLICY


def _ppo_settings(given: Mapping[str, Any] | None) -> PPOSettings:
    with located("ppo"):
        settings = built(PPOSettings, {} if given is None else given)
        if settings.device != "cpu" or settings.policy_kwargs:
            from .ppo import require_usable

            require_usable(settings)
    return settings


def _environment(
    env_id: str | None, lines: list[Instance], pools: list[Pool], disturbances: Any, start: Policy | None
) -> str:
    # The run's disturbances stand in for each generator's own.
    generators = [replace(pool.generator, disturbances=USUAL_DISTURBANCES) for pool in pools]
    least = max(least_version([*lines, *generators, disturbances]), 0 if start is None else start.version)
    if env_id in ENVIRONMENT_IDS[:least]:
        cause = "the starting policy needs" if start is not None and start.version == least else "these scenarios need"
        raise InputError(f"{cause} {ENVIRONMENT_IDS[least]}, not {env_id}")
    return env_id or ENVIRONMENT_IDS[least]


def _widened(policy: Policy, version: int) -> Policy:
    """The same network for a later observation, which begins with the earlier one. The new inputs weigh nothing."""
    (weights, biases), *later_layers = policy.layers
    added = observation_size(version) - weights.shape[1]
    first_layer = (np.pad(weights, ((0, 0), (0, added))), biases)
    return Policy([first_layer, *later_layers], policy.config, policy.contested_only)


def _require_defaults(arguments: dict[str, Any]) -> None:
    for name, parameter in inspect.signature(train).parameters.items():
        if name not in FREE_ON_RESUME and arguments[name] != parameter.default:
            raise InputError(f"a resumed run keeps its settings, all but minutes and steps: leave out {name}")


def _resumed(folder: PathName, minutes: float | None, steps: int | None, tensorboard: bool) -> RunFolder:
    run = RunFolder.open(folder)
    if run.settings.start is not None and not (run.path / POLICY).exists():
        raise InputError(f"{folder}: the run has no {POLICY}, so nothing to go on from; start it again")
    settings = replace(run.settings, tensorboard=tensorboard or run.settings.tensorboard)
    if minutes is not None or steps is not None:
        if minutes is None and any(stage.name != "ppo" for stage in settings.shares):
            minutes = settings.minutes  # Only `ppo` can do without a time.
        settings = replace(settings, minutes=minutes, steps=steps)
    require_tensorboard(settings)
    if settings != run.settings:
        run.settings = settings
        run.save_config()
    return run
