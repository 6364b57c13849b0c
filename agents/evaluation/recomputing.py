"""Solving a suite's scenarios again, to test its references and to improve them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.scenarios.references import ONLINE_AGENT, online_agent_name
from rail_rescheduling_env.scenarios.suites import Suite

from .best_known import BestKnown, name_with_settings
from .entrants import Entrant, entrants_of
from .jobs import jobs_of
from .parcels import Failure
from .store import RunStore


@dataclass
class Tally:
    """What one agent did on a suite."""

    agent: str
    seconds: list[float] = field(default_factory=list)
    proven: int = 0
    improved: int = 0


class Recomputation:
    """Runs agents on a suite, and offers each result to `best_known`. With `fresh`, no kept run or old bound counts."""

    def __init__(self, suite: Suite, store: RunStore, *, fresh: bool) -> None:
        self._suite = suite
        self._store = store
        self._fresh = fresh
        self._failures: list[str] = []
        self.best_known = BestKnown(suite.name)

    @property
    def faults(self) -> list[str]:
        """The runs that failed, or that contradict a reference. With any, the references are not to be written."""
        return self._failures + self.best_known.contradictions

    def solve(self, entrants: Sequence[Entrant], *, only_unproven: bool) -> list[Tally]:
        """The agents in turn. Each after the first is given only the scenarios that are still open."""
        scenarios = self._open_scenarios() if only_unproven else list(self._suite)
        if self._fresh:
            for scenario in scenarios:
                self.best_known.forget_bound(scenario)
        tallies = []
        for entrant in entrants:
            tally = Tally(name_with_settings(entrant))
            for result in self._run(scenarios, entrant, tally):
                tally.improved += self.best_known.offer(result, tally.agent)
            tallies.append(tally)
            scenarios = self._open_scenarios()
        return tallies

    def solve_online(self, seconds: float) -> Tally:
        """Make the online scores that are missing, or that had another time for a plan."""
        (entrant,) = entrants_of(ONLINE_AGENT, seconds, seeds=1, information="online")
        tally = Tally(online_agent_name(seconds))
        scenarios = []
        for scenario in self._suite:
            stored = self.best_known.online_score(scenario)
            if self._fresh or stored is None or stored.agent != tally.agent:
                scenarios.append(scenario)
        for result in self._run(scenarios, entrant, tally):
            # What was possible online is possible with hindsight, so this may be the best known schedule.
            self.best_known.offer(result, name_with_settings(entrant))
            self.best_known.set_online_score(result, tally.agent)
        return tally

    def _open_scenarios(self) -> list[Instance]:
        return [scenario for scenario in self._suite if self.best_known.is_open(scenario)]

    def _run(self, scenarios: list[Instance], entrant: Entrant, tally: Tally) -> Iterator[Result]:
        jobs = [job for scenario_jobs in jobs_of(scenarios, [entrant]) for job in scenario_jobs]
        if self._fresh or not entrant.built_in:
            self._store.forget(jobs)
        answers = self._store.finish(jobs)
        for job in jobs:
            answer = answers[job.key]
            if isinstance(answer, Failure):
                self._failures.append(f"{job.scenario.name}: {answer.message}")
            else:
                tally.seconds.append(answer.seconds)
                tally.proven += answer.status == "optimal"
                yield self._store.result(job)
