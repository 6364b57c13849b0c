"""Solving a suite's scenarios again, to test its references and to improve them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rail_rescheduling_env import Instance
from rail_rescheduling_env.scenarios.references import (
    ONLINE_AGENT,
    OnlineScore,
    Reference,
    ReferenceRecord,
    packed_schedule,
)
from rail_rescheduling_env.scenarios.suites import Suite, reference_files

from .entrants import Entrant, entrants_of
from .jobs import Job, JobFigures, jobs_of
from .parcels import Failure
from .store import RunStore

ONLINE_SECONDS = 2.0  # for each plan of the online reference


@dataclass
class Tally:
    """What one agent did on a suite."""

    agent: str
    seconds: list[float] = field(default_factory=list)
    proven: int = 0
    improved: int = 0


class Recomputation:
    """A suite's references, as they get better. With `fresh`, no kept run and no old bound is used.

    Attributes
    ----------
    faults
        The runs that failed, or that contradict a reference. With any, the references are not to be written.
    """

    def __init__(self, suite: Suite, store: RunStore, *, fresh: bool) -> None:
        self._suite = suite
        self._store = store
        self._fresh = fresh
        self._files = reference_files(suite.name)
        self._records = self._files.read()
        self._schedules = self._files.read_schedules()
        self.faults: list[str] = []

    def solve(self, entrants: Sequence[Entrant], *, only_unproven: bool) -> list[Tally]:
        """The agents in turn. Each after the first is given only the scenarios that are still open."""
        scenarios = self._open_scenarios() if only_unproven else list(self._suite)
        if self._fresh:
            for scenario in scenarios:
                self._forget_bound(scenario.name)
        tallies = []
        for entrant in entrants:
            tally = Tally(_name_with_limit(entrant))
            for job, figures in self._run(scenarios, entrant, tally):
                tally.improved += self._offer(job, figures, tally.agent)
            tallies.append(tally)
            scenarios = self._open_scenarios()
        return tallies

    def solve_online(self, seconds: float | None) -> Tally:
        """Scores that are missing, or were made with another limit than the one given.

        A score is replaced whether it is better or worse: keeping the best of several would be hindsight.
        """
        (entrant,) = entrants_of(ONLINE_AGENT, seconds or ONLINE_SECONDS, seeds=1, information="online")
        tally = Tally(_name_with_limit(entrant))
        scenarios = []
        for scenario in self._suite:
            if scenario.name in self._records:
                stored = self._records[scenario.name].online
                if self._fresh or stored is None or (seconds is not None and stored.agent != tally.agent):
                    scenarios.append(scenario)
        for job, figures in self._run(scenarios, entrant, tally):
            name = job.scenario.name
            record = self._records[name]
            if not self._reports_contradiction(name, figures.as_reference(), record.reference):
                online = OnlineScore(z1=figures.z1, z2=figures.z2, agent=tally.agent)
                self._records[name] = record._replace(online=online)
                tally.improved += online != record.online
        return tally

    def write(self) -> None:
        self._files.write(self._records, self._schedules)

    def _open_scenarios(self) -> list[Instance]:
        """Those with no proof, or with no stored schedule."""
        return [
            scenario
            for scenario in self._suite
            if scenario.name not in self._schedules
            or scenario.name not in self._records
            or self._records[scenario.name].reference.status != "optimal"
        ]

    def _forget_bound(self, name: str) -> None:
        """A schedule can be checked, and so it stays. A bound cannot."""
        record = self._records.pop(name, None)
        if record is not None and name in self._schedules:
            unproven = record.reference._replace(lower_bound=0, status="feasible")
            self._records[name] = record._replace(reference=unproven, bound_agent=None)

    def _run(self, scenarios: list[Instance], entrant: Entrant, tally: Tally) -> list[tuple[Job, JobFigures]]:
        jobs = [job for scenario_jobs in jobs_of(scenarios, [entrant]) for job in scenario_jobs]
        if self._fresh or not entrant.built_in:
            self._store.forget(jobs)
        answers = self._store.finish(jobs)
        finished = []
        for job in jobs:
            answer = answers[job.key]
            if isinstance(answer, Failure):
                self.faults.append(f"{job.scenario.name}: {answer.message}")
            else:
                finished.append((job, answer))
                tally.seconds.append(answer.seconds)
                tally.proven += answer.status == "optimal"
        return finished

    def _offer(self, job: Job, figures: JobFigures, agent: str) -> bool:
        """Take whatever is better in this run. Returns whether anything was."""
        name = job.scenario.name
        found = figures.as_reference()
        old = self._records.get(name)
        if old is None:
            record = ReferenceRecord(found, agent=agent, bound_agent=agent)
        elif self._reports_contradiction(name, found, old.reference):
            return False
        else:
            record = old._replace(reference=stronger(old.reference, found))
            if found.lower_bound > old.reference.lower_bound or record.reference.status != old.reference.status:
                record = record._replace(bound_agent=agent)

        is_best = _score(found) == _score(record.reference)
        is_first_so_good = old is None or _score(found) < _score(old.reference) or name not in self._schedules
        takes_schedule = is_best and is_first_so_good
        if takes_schedule:
            self._schedules[name] = packed_schedule(self._store.result(job))
            record = record._replace(agent=agent)
        self._records[name] = record
        return takes_schedule or record != old

    def _reports_contradiction(self, name: str, found: Reference, frozen: Reference) -> bool:
        if not contradict(found, frozen):
            return False
        self.faults.append(f"{name}: {found} contradicts the frozen {frozen}")
        return True


def contradict(one: Reference, other: Reference) -> bool:
    """Whether either has a schedule that the other proves impossible."""
    return _refutes(one, other) or _refutes(other, one)


def stronger(one: Reference, other: Reference) -> Reference:
    """The better schedule with the better bound."""
    best = min(one, other, key=lambda reference: (*_score(reference), reference.status != "optimal"))
    return best._replace(lower_bound=max(one.lower_bound, other.lower_bound))


def _refutes(found: Reference, proof: Reference) -> bool:
    if found.z1 < proof.lower_bound:
        return True
    return proof.status == "optimal" and _score(found) < _score(proof)


def _score(reference: Reference) -> tuple[int, int]:
    return reference.z1, reference.z2


def _name_with_limit(entrant: Entrant) -> str:
    """As every command takes it, such as `milp@60`."""
    settings = [] if entrant.time_limit is None else [f"{entrant.time_limit:g}"]
    settings += [f"{name}={value}" for name, value in entrant.given_options.items()]
    return f"{entrant.given_name}@{','.join(settings)}".removesuffix("@")
