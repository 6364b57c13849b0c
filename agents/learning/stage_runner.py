"""Runs the stages in turn, with their validation, logs and checkpoints."""

import math
import sys
import time
from contextlib import closing
from importlib import import_module

import numpy as np
from tqdm import tqdm

from .logs import TrainingLogs
from .network import Policy
from .run_folder import CHECKPOINT, POLICY, RunFolder
from .settings import KINDS
from .stage import Stage
from .storage import load_policy, save_policy
from .training_lines import make_lines
from .validation import Validation

# The stage `ppo` validates this often, and a long one at least after each of the two spans.
VALIDATIONS = 20
LONGEST_SECONDS = 60
LONGEST_STEPS = 1_000_000
BAR_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"


class StageRunner:
    """Takes a run from its saved state to the end of its budget. The clock starts after the set-up."""

    def __init__(self, run: RunFolder, show_progress: bool) -> None:
        self._run = run
        self._settings = run.settings
        self._state = run.state
        self._shows_progress = show_progress
        self._information = KINDS[run.settings.information]
        self._lines, held_out = make_lines(run.lines, run.settings, show_progress)
        self._validation = Validation(held_out, self._information)
        self._last_validated: Policy | None = None
        self._best: Policy | None = None
        self._best_score: tuple[float, float] = (math.inf, math.inf)
        if any(stage.name == "ppo" for stage in run.settings.shares):
            from .ppo import compile_kernels

            compile_kernels(run.settings.version)
        if (run.path / POLICY).exists():
            self._best = load_policy(run.path / POLICY)
            self._best_score = self._validation.score(self._best)

    def run(self, start: Policy | None) -> None:
        self._started = time.monotonic() - self._state.seconds
        self._logs = TrainingLogs(self._run)
        hidden = None if self._shows_progress else True
        self._bar = tqdm(total=1, initial=self._run_progress(), bar_format=BAR_LAYOUT, leave=False, disable=hidden)
        with closing(self._logs), self._bar:
            if start is not None:
                self._validate(start, "start")
            self._run_stage()
            while self._state.stage < len(self._settings.stages) - 1:
                self._state.stage += 1
                self._state.stage_steps = 0
                self._run.save_state()
                self._run_stage()

    @property
    def _stage_name(self) -> str:
        return self._settings.shares[self._state.stage].name

    def _run_stage(self) -> None:
        self._bar.set_description_str(self._stage_name)
        # A stage runs once even if the one before it has overrun its time.
        has_run = self._state.stage_steps > 0 and self._best is not None
        if has_run and self._stage_progress() >= 1:
            return
        if self._stage_name == "ppo":
            self._run_ppo()
            return
        stage = self._new_stage()
        function = getattr(import_module(f".{self._stage_name}", __package__), self._stage_name)
        self._last_validated = None
        policy = function(self._best, stage)
        if self._last_validated is None or not _alike(policy, self._last_validated):
            stage.report(policy, 0)

    def _run_ppo(self) -> None:
        from .fitting import torch_threads
        from .ppo import PPOLearner

        state = self._state
        settings = self._settings
        checkpoint = self._run.path / CHECKPOINT
        fine_tuning = state.stage > 0 or settings.start is not None
        start = self._best if fine_tuning or state.stage_steps else None
        with torch_threads(settings.ppo.threads):
            learner = PPOLearner(start, self._new_stage(), settings.ppo, fine_tuning=fine_tuning)
            if state.stage_steps and checkpoint.exists():
                learner.restore(checkpoint, state.stage_steps)
            if self._best is None:
                self._validate(learner.policy(), "ppo")
            saved_steps = state.steps
            saved_progress = self._stage_progress()
            finished = False
            try:
                while not finished:
                    figures = learner.learn(self._stage_progress())
                    self._count(settings.ppo.rollout)
                    self._logs.add_rollout(round(self._seconds(), 2), state.steps, figures)
                    finished = self._stage_progress() >= 1
                    if finished or self._validation_is_due(saved_progress):
                        learner.save(checkpoint)
                        self._validate(learner.policy(), "ppo")
                        saved_steps = state.steps
                        saved_progress = self._stage_progress()
            except KeyboardInterrupt:
                if state.steps > saved_steps:
                    learner.save(checkpoint)
                    self._validate(learner.policy(), "ppo")
                raise

    def _validation_is_due(self, last_progress: float) -> bool:
        spacing = min(1 / VALIDATIONS, LONGEST_STEPS / (self._settings.steps or 1))
        if self._stage_progress() >= last_progress + spacing:
            return True
        # With steps alone, the clock must not choose which policies are validated.
        return self._settings.minutes is not None and self._seconds() >= self._state.seconds + LONGEST_SECONDS

    def _new_stage(self) -> Stage:
        state = self._state
        steps_before = state.steps

        def report(policy: Policy, steps: int) -> float:
            self._count(max(steps_before + steps - state.steps, 0))
            return self._validate(policy, self._stage_name)

        entropy = np.random.SeedSequence([self._settings.seed, state.stage, steps_before])
        _, end = self._stage_times()
        return Stage(
            lines=self._lines,
            disturbances=self._settings.disturbances,
            information=self._information,
            seed=int(entropy.generate_state(1)[0] >> 1),  # 31 bits, which every library takes
            seconds=max(end - self._seconds(), 0.001),
            hidden=self._settings.hidden,
            report=report,
            version=self._settings.version,
        )

    def _count(self, steps: int) -> None:
        self._state.steps += steps
        self._state.stage_steps += steps
        self._bar.update(max(self._run_progress() - self._bar.n, 0))

    def _validate(self, policy: Policy, stage: str) -> float:
        """Score and log a policy, and keep it if it is the best. Returns its Z1 over that of `fcfs`."""
        state = self._state
        score = self._validation.score(policy)
        fcfs = self._validation.fcfs
        state.seconds = round(self._seconds(), 2)
        self._last_validated = policy
        scores = {"z1": score.z1, "fcfs_z1": fcfs.z1, "z2": score.z2, "fcfs_z2": fcfs.z2}
        is_best = score < self._best_score
        if is_best:
            self._best_score = score
            self._keep(policy, {"seconds": state.seconds, "steps": state.steps, "stage": stage, **scores})
        self._logs.add_validation(state.seconds, state.steps, stage, scores)
        self._run.save_state()
        ratio = score.z1 / fcfs.z1 if fcfs.z1 else 1 + score.z1
        if self._shows_progress:
            line = f"{state.seconds:6.0f} s {state.steps:13,} steps  {stage:8} Z1 {score.z1:9,.1f}"
            if fcfs.z1:
                line += f", {ratio:6.1%} of fcfs"
            if is_best:
                line += "  (best)"
            tqdm.write(line, sys.stderr)
        return ratio

    def _keep(self, policy: Policy, kept_at: dict[str, object]) -> None:
        config = self._settings.to_dict() | {"kept_at": kept_at}
        if self._settings.start is not None:  # The record of the policy that the run started from goes on.
            config["start_config"] = policy.config if self._best is None else self._best.config.get("start_config")
        self._best = Policy(policy.layers, config, policy.contested_only)
        save_policy(self._best, self._run.path / POLICY)

    def _seconds(self) -> float:
        return time.monotonic() - self._started

    def _share_before_stage(self) -> float:
        return sum(stage.share for stage in self._settings.shares[: self._state.stage])

    def _stage_times(self) -> tuple[float, float]:
        """The seconds of the run at which the present stage is meant to begin and to end."""
        if self._settings.minutes is None:
            return 0, math.inf
        total = 60 * self._settings.minutes
        begin = total * self._share_before_stage()
        return begin, begin + total * self._settings.shares[self._state.stage].share

    def _stage_progress(self) -> float:
        """From 0 to 1, by the time or by the steps, whichever is further on."""
        begin, end = self._stage_times()
        by_time = max((self._seconds() - begin) / (end - begin), 0)
        if self._settings.steps is None or self._stage_name != "ppo":
            return by_time
        return max(by_time, self._state.stage_steps / self._settings.steps)

    def _run_progress(self) -> float:
        share = self._settings.shares[self._state.stage].share
        return min(self._share_before_stage() + share * min(self._stage_progress(), 1), 1)


def _alike(one: Policy, other: Policy) -> bool:
    ours = [array for layer in one.layers for array in layer]
    theirs = [array for layer in other.layers for array in layer]
    return len(ours) == len(theirs) and all(map(np.array_equal, ours, theirs))
