"""Runs the stages in turn, with their validation, logs and checkpoints."""

import math
import sys
import time
from importlib import import_module

import numpy as np
from tqdm import tqdm

from rail_rescheduling_env import Instance, LineGenerator

from .network import Policy
from .run import CHECKPOINT, POLICY, PPO_LOG, PROGRESS, Run
from .settings import KINDS
from .stage import Stage, disturbed
from .storage import load_policy, save_policy
from .validation import Score, Validation

VALIDATIONS = 20  # of the stage ppo; a long one has more:
LONGEST_SECONDS, LONGEST_STEPS = 60, 1_000_000


class Trainer:
    """Takes a run from its saved state to the end of its budget. The clock starts after the set-up."""

    def __init__(self, run: Run, show_progress: bool) -> None:
        self._run, self._settings, self._state = run, run.settings, run.state
        self._shown = show_progress
        self._information = KINDS[self._settings.information]
        self._best: tuple[Score, Policy] | None = None
        self._reported: Policy | None = None
        self._make_scenarios()
        if any(name == "ppo" for name, _ in self._settings.shares):
            from .ppo import compile_kernels

            compile_kernels()
        if (run.folder / POLICY).exists():
            policy = load_policy(run.folder / POLICY)
            self._best = self._validation.score(policy), policy

    def _make_scenarios(self) -> None:
        """Each pool and each given line has the same share of the validation scenarios as of the training lines."""
        settings = self._settings
        origins: list[tuple[Instance | LineGenerator, int]] = [(line, 0) for line in self._run.lines]
        origins += [(pool.generator, seed) for pool in settings.pools for seed in range(pool.size)]
        wanted = [(origin, seed, "train") for origin, seed in origins]
        wanted += [
            (origins[seed * len(origins) // settings.validation][0], seed, "validation")
            for seed in range(settings.validation)
        ]
        bar = tqdm(wanted, "Making lines", leave=False, delay=1, disable=None if self._shown else True)
        made = [one if isinstance(one, Instance) else one.line(seed, split) for one, seed, split in bar]
        self._lines, held_out = tuple(made[: len(origins)]), made[len(origins) :]
        scenarios = (disturbed(line, settings.disturbances, seed, "validation") for seed, line in enumerate(held_out))
        self._validation = Validation(scenarios, self._information)

    def train(self, start: Policy | None) -> None:
        state, stages = self._state, self._settings.shares
        self._started = time.monotonic() - state.seconds
        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
        hidden = None if self._shown else True
        with tqdm(total=1, initial=self._done(), bar_format=layout, leave=False, disable=hidden) as self._bar:
            if start is not None:
                self._report(start, "start")
            while True:
                name = stages[state.stage][0]
                self._bar.set_description_str(name)
                # A stage runs once even if the one before it has overrun its time.
                if self._stage_progress() < 1 or not state.stage_steps or self._best is None:
                    if name == "ppo":
                        self._ppo()
                    else:
                        self._other(name)
                if state.stage == len(stages) - 1:
                    break
                state.stage, state.stage_steps = state.stage + 1, 0
                self._run.save_state()

    def _other(self, name: str) -> None:
        stage = self._stage(name)
        function = getattr(import_module(f".{name}", __package__), name)
        self._reported = None
        policy = function(self._best and self._best[1], stage)
        if self._reported is None or not _alike(policy, self._reported):
            stage.report(policy, 0)

    def _ppo(self) -> None:
        from .fitting import torch_threads
        from .ppo import Learner

        state, settings, checkpoint = self._state, self._settings, self._run.folder / CHECKPOINT
        fine_tuning = state.stage > 0 or settings.start is not None
        start = self._best[1] if self._best and (fine_tuning or state.stage_steps) else None
        with torch_threads(settings.ppo.threads):
            learner = Learner(start, self._stage("ppo"), settings.ppo, fine_tuning=fine_tuning)
            if state.stage_steps and checkpoint.exists():
                learner.restore(checkpoint, state.stage_steps)
            if self._best is None:
                self._report(learner.policy(), "ppo")
            gap = min(1 / VALIDATIONS, LONGEST_STEPS / (settings.steps or 1))
            # With steps alone, the clock must not choose which policies are validated.
            longest = math.inf if settings.minutes is None else LONGEST_SECONDS
            saved_steps, saved_progress, finished = state.steps, self._stage_progress(), False
            try:
                while not finished:
                    figures = learner.learn(self._stage_progress())
                    self._count(settings.ppo.rollout)
                    row = {"seconds": round(self._seconds(), 2), "steps": state.steps}
                    self._run.log(PPO_LOG, row | {name: f"{value:.5g}" for name, value in figures.items()})
                    progress = self._stage_progress()
                    finished = progress >= 1
                    if finished or progress >= saved_progress + gap or self._seconds() >= state.seconds + longest:
                        learner.save(checkpoint)
                        self._report(learner.policy(), "ppo")
                        saved_steps, saved_progress = state.steps, self._stage_progress()
            except KeyboardInterrupt:
                if state.steps > saved_steps:
                    learner.save(checkpoint)
                    self._report(learner.policy(), "ppo")
                raise

    def _stage(self, name: str) -> Stage:
        state, settings = self._state, self._settings
        before = state.steps

        def report(policy: Policy, steps: int) -> float:
            self._count(max(before + steps - state.steps, 0))
            return self._report(policy, name)

        seed = int(np.random.SeedSequence([settings.seed, state.stage, before]).generate_state(1)[0] >> 1)
        seconds = max(self._stage_times()[1] - self._seconds(), 0.001)
        return Stage(self._lines, settings.disturbances, self._information, seed, seconds, settings.hidden, report)

    def _count(self, steps: int) -> None:
        self._state.steps += steps
        self._state.stage_steps += steps
        self._bar.update(max(self._done() - self._bar.n, 0))

    def _report(self, policy: Policy, stage: str) -> float:
        state, score, fcfs = self._state, self._validation.score(policy), self._validation.fcfs
        state.seconds, self._reported = round(self._seconds(), 2), policy
        row = {"seconds": state.seconds, "steps": state.steps, "stage": stage}
        row |= {"z1": score.z1, "fcfs_z1": fcfs.z1, "z2": score.z2, "fcfs_z2": fcfs.z2}
        best = self._best is None or score < self._best[0]
        if best:
            config = self._settings.to_dict() | {"kept_at": row}
            if self._settings.start is not None:  # The record of the policy that the run started from goes on.
                earlier = self._best[1].config.get("start_config") if self._best else policy.config
                config["start_config"] = earlier
            self._best = score, Policy(policy.layers, config, policy.contested_only)
            save_policy(self._best[1], self._run.folder / POLICY)
        self._run.log(PROGRESS, row)
        self._run.save_state()
        ratio = score.z1 / fcfs.z1 if fcfs.z1 else 1 + score.z1
        if self._shown:
            share = f", {ratio:6.1%} of fcfs" if fcfs.z1 else ""
            line = f"{state.seconds:6.0f} s {state.steps:13,} steps  {stage:8} Z1 {score.z1:9,.1f}{share}"
            tqdm.write(line + "  (best)" * best, sys.stderr)
        return ratio

    def _seconds(self) -> float:
        return time.monotonic() - self._started

    def _stage_times(self) -> tuple[float, float]:
        """The seconds of the run at which the present stage is meant to begin and to end."""
        if self._settings.minutes is None:
            return 0, math.inf
        shares, total = [share for _, share in self._settings.shares], 60 * self._settings.minutes
        return total * sum(shares[: self._state.stage]), total * sum(shares[: self._state.stage + 1])

    def _stage_progress(self) -> float:
        (begin, end), steps = self._stage_times(), self._settings.steps
        limited = steps is not None and self._settings.shares[self._state.stage][0] == "ppo"
        return max((self._seconds() - begin) / (end - begin), self._state.stage_steps / (steps or 1) * limited)

    def _done(self) -> float:
        shares, place = [share for _, share in self._settings.shares], self._state.stage
        return min(sum(shares[:place]) + shares[place] * min(self._stage_progress(), 1), 1)


def _alike(one: Policy, other: Policy) -> bool:
    arrays = ([array for layer in policy.layers for array in layer] for policy in (one, other))
    return len(one.layers) == len(other.layers) and all(map(np.array_equal, *arrays))
