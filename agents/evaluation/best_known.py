"""A suite's references, as they get better: the best schedule and the best bound of any agent."""

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.scenarios.references import OnlineScore, Reference, ReferenceRecord, packed_schedule
from rail_rescheduling_env.scenarios.suites import reference_files

from .entrants import Entrant


class BestKnown:
    """What is known of the scenarios of the suite `name`. Nothing is stored until `write`.

    Attributes
    ----------
    contradictions
        The results that a reference's bound rules out, or that rule out a reference. None of them was taken.
    """

    def __init__(self, name: str) -> None:
        self._files = reference_files(name)
        self._records = self._files.read()
        self._schedules = self._files.read_schedules()
        self.contradictions: list[str] = []

    def is_open(self, scenario: Instance) -> bool:
        """Whether it lacks a proof or a stored schedule."""
        record = self._records.get(scenario.name)
        return record is None or record.reference.status != "optimal" or scenario.name not in self._schedules

    def online_score(self, scenario: Instance) -> OnlineScore | None:
        record = self._records.get(scenario.name)
        return None if record is None else record.online

    def forget_bound(self, scenario: Instance) -> None:
        """A schedule can be checked, and so it stays. A bound cannot."""
        record = self._records.pop(scenario.name, None)
        if record is not None and scenario.name in self._schedules:
            unproven = record.reference._replace(lower_bound=0, status="feasible")
            self._records[scenario.name] = record._replace(reference=unproven, bound_agent=None)

    def offer(self, result: Result, agent: str) -> bool:
        """Take whatever is better in a checked result. Returns whether anything was."""
        name = result.instance.name
        found = reference_of(result)
        old = self._records.get(name)
        if old is None:
            record = ReferenceRecord(found, agent=agent, bound_agent=None if result.lower_bound is None else agent)
        elif contradict(found, old.reference):
            self.contradictions.append(f"{name}: {found} contradicts the frozen {old.reference}")
            return False
        else:
            record = old._replace(reference=stronger(old.reference, found))
            if found.lower_bound > old.reference.lower_bound or record.reference.status != old.reference.status:
                record = record._replace(bound_agent=agent)

        is_best = _score(found) == _score(record.reference)
        is_first_so_good = old is None or _score(found) < _score(old.reference) or name not in self._schedules
        takes_schedule = is_best and is_first_so_good
        if takes_schedule:
            self._schedules[name] = packed_schedule(result)
            record = record._replace(agent=agent)
        self._records[name] = record
        return takes_schedule or record != old

    def set_online_score(self, result: Result, agent: str) -> None:
        """For a result that has been offered. It replaces the old score even if worse: choosing would be hindsight."""
        name = result.instance.name
        online = OnlineScore(z1=int(result.z1), z2=int(result.z2), agent=agent)
        self._records[name] = self._records[name]._replace(online=online)

    def write(self) -> None:
        self._files.write(self._records, self._schedules)


def reference_of(result: Result) -> Reference:
    lower_bound = int(result.lower_bound or 0)
    return Reference(z1=int(result.z1), z2=int(result.z2), lower_bound=lower_bound, status=result.status)


def contradict(one: Reference, other: Reference) -> bool:
    """Whether either has a schedule that the other proves impossible."""
    return _refutes(one, other) or _refutes(other, one)


def stronger(one: Reference, other: Reference) -> Reference:
    """The better schedule with the better bound."""
    best = min(one, other, key=lambda reference: (*_score(reference), reference.status != "optimal"))
    return best._replace(lower_bound=max(one.lower_bound, other.lower_bound))


def name_with_settings(entrant: Entrant) -> str:
    """As every command takes it, such as `milp@60`."""
    settings = [] if entrant.time_limit is None else [f"{entrant.time_limit:g}"]
    settings += [f"{name}={value}" for name, value in entrant.given_options.items()]
    if entrant.information == "online":
        settings.append("information=online")
    return f"{entrant.given_name}@{','.join(settings)}".removesuffix("@")


def _refutes(found: Reference, proof: Reference) -> bool:
    if found.z1 < proof.lower_bound:
        return True
    return proof.status == "optimal" and _score(found) < _score(proof)


def _score(reference: Reference) -> tuple[int, int]:
    return reference.z1, reference.z2
