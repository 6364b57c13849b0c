"""Valid schedules from the simulation core, for the proof to start from and to beat."""

import numpy as np

from rail_rescheduling_env.core.compiler import kernel
from rail_rescheduling_env.core.decisions import begin, finish_fcfs
from rail_rescheduling_env.core.following import ANY_TRACK, follow, target_of
from rail_rescheduling_env.core.line import line_of
from rail_rescheduling_env.core.state import view

from .problem import PASS, Problem, Timing


@kernel
def _play(line: np.ndarray, state: np.ndarray, target: np.ndarray, fcfs: bool) -> None:
    sim = view(line, state)
    begin(sim)
    if fcfs:
        finish_fcfs(sim)
    else:
        follow(sim, target, False)


class Dispatcher:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.line = problem, line_of(problem.instance)
        self.start = self.line.unstarted(problem.instance, online=False)

    def rules(self) -> list[Timing]:
        return [self.repair(self.problem.plan, True), self.repair(self.problem.plan)]

    def repair(self, wish: Timing, fcfs: bool = False) -> Timing:
        present, state = self.problem.present, self.start.copy()
        tracks = np.where(wish.tracks[present] == PASS, PASS, ANY_TRACK)
        target = target_of(self.line, wish.times[:, ::2][present], wish.times[:, 1::2][present], tracks)
        _play(self.line.buffer, state, target, fcfs)
        calls, timing = self.line.table(state, "calls"), self.problem.plan.copy()
        timing.times[:, ::2][present], timing.times[:, 1::2][present] = calls["arrival"], calls["departure"]
        first = self.line.table(state, "stations")["first_track"][self.line.plan["station"]]
        timing.tracks[present] = np.where(calls["track"] < 0, PASS, calls["track"] - first)
        return timing
