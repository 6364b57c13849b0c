"""Times for every event, such that no two trains clash and each overtake falls at a station.

Trains negotiate. Each in turn takes its cheapest path among the others, and a clash that lasts grows dearer.
Published times stay put until that has failed; then they may move, at a price that only a clash outweighs.
Trains go by their numbers in the list.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from ....errors import InputError
from ....model.clock import format_time
from ....model.instance import Rules
from ..trains.line_train import LineTrain, nearest
from .cheapest_path import MOVE
from .clashes import Clash, DraftPlan
from .retiming import RetimingTerms, WantedOvertake, moved_minutes, retime

_INFERRING = RetimingTerms(inferred=10, published=0, price=300.0)
_INSISTING = _INFERRING._replace(price=0.03 * MOVE)  # Comfort no longer counts.
_MOVING = RetimingTerms(inferred=6, published=4, price=0.45 * MOVE)
_RETURNING = _MOVING._replace(price=0.1 * MOVE)  # A moved train would rather clash than stay moved.
_ROUNDS = 8
_ROUNDS_OF_MOVING = 48
_MAX_CLASHES = 40  # trains in the way of one train
_NO_MOVE = 1e-6  # minutes
# A stage may retime so many calls, and so many more for each call of the line. Setting up a retiming counts too.
_EFFORT = 60_000
_EFFORT_A_CALL = 2
_OVERHEAD = 20


def plan_times(trains: list[LineTrain], rules: Rules, firm: Rules, capacity: list[int | None]) -> None:
    """Set the `times` of the trains of one direction. `firm` has the supplements that every run must allow."""
    for train in trains:
        train.times = [nearest(time) for time in train.expected]
    while True:
        _Negotiation(DraftPlan(trains, rules, firm, capacity)).settle()
        added = [
            (train, call) for train in trains for call in train.calls if train.dwell(call) and not train.stops[call]
        ]
        if not added or not (firm.start_supplement or firm.stop_supplement):
            return
        for train, call in added:  # These need their supplements too.
            train.stops[call] = True
            train.added_stops.add(call)


class _Negotiation:
    def __init__(self, plan: DraftPlan) -> None:
        self._plan = plan
        self._trains = plan.trains
        self._effort = 0  # what the present stage may still spend
        self._touched: dict[int, list[int]] = {}  # the times that trains had before an attempt

    def settle(self) -> None:
        everyone = range(len(self._trains))
        allowance = _EFFORT + _EFFORT_A_CALL * sum(len(train.calls) for train in self._trains)
        for number in everyone:
            self._make_runs_possible(number)
        for number in everyone:
            clashes = self._plan.clashes(number)
            if len({clash.other for clash in clashes}) > _MAX_CLASHES:
                raise self._too_crowded(number, clashes[0])
        for number in everyone:
            self._retime(number, self._plan.tight_events(number), _INFERRING, {})

        self._effort = allowance
        unsettled = self._negotiate(everyone, _INFERRING)
        unsettled = self._negotiate(unsettled, _INSISTING)
        self._effort = 3 * allowance
        for number in self._negotiate(unsettled, _MOVING):
            self._force(number)

        self._effort = allowance
        for _ in range(3):
            improved = False
            for number in everyone:
                if moved_minutes(self._trains[number]) > _NO_MOVE:
                    improved |= self._undo_moves(number)
            if not improved:
                break

    def _make_runs_possible(self, number: int) -> None:
        """Every run takes at least a minute, however close its published times are."""
        train = self._trains[number]
        times = list(train.times)
        for event, least in enumerate(self._plan.events[number]["least"][:-1].tolist()):
            if event % 2 == 0 and not train.stands(event // 2):
                times[event + 1] = times[event]
            times[event + 1] = max(times[event + 1], times[event] + least)
        pushed = [event for event, time in enumerate(times) if time != train.times[event]]
        if not pushed:
            return
        self._plan.place(number, times)
        terms = _INFERRING
        if moved_minutes(train) > _NO_MOVE:
            terms = terms._replace(published=_MOVING.published)
        self._retime(number, pushed, terms, {})

    def _negotiate(self, numbers: Iterable[int], terms: RetimingTerms) -> list[int]:
        """Return the trains that still clash."""
        history: dict[int, Counter[Clash]] = defaultdict(Counter)
        waiting = set(numbers)
        for _ in range(_ROUNDS_OF_MOVING if terms.published else _ROUNDS):
            if self._effort <= 0:
                break
            this_round = sorted(waiting)
            waiting = set()
            for number in this_round:
                clashes = self._plan.clashes(number)
                if clashes and self._effort > 0:
                    self._retime(number, [clash.event for clash in clashes], terms, history[number])
                    clashes = self._plan.clashes(number)
                for event, other in clashes:
                    history[number][Clash(event, other)] += 1
                    history[other][Clash(self._same_event(event, number, other), number)] += 1
                    waiting |= {number, other}
        return [number for number in sorted(waiting) if self._plan.clashes(number)]

    def _same_event(self, event: int, number: int, other: int) -> int:
        """An event of one train, as the other numbers it."""
        return event + 2 * (self._trains[number].first - self._trains[other].first)

    def _retime(self, number: int, events: list[int], terms: RetimingTerms, history: dict[Clash, int]) -> None:
        self._touched.setdefault(number, self._trains[number].times)
        anchors = 3 if terms.published else 2
        for calls in _calls_around(self._trains[number], events, anchors):
            self._effort -= _OVERHEAD + len(calls)
            retime(self._plan, number, calls, terms, history)

    def _force(self, number: int) -> None:
        """Take the nearest free path, however far that is."""
        for reach in (15, 60, 240):
            if not self._plan.clashes(number):
                return
            terms = RetimingTerms(inferred=reach, published=reach, price=math.inf)
            retime(self._plan, number, self._trains[number].calls, terms, {})
        clashes = self._plan.clashes(number)
        if clashes:
            raise self._too_crowded(number, clashes[0])

    def _undo_moves(self, number: int) -> bool:
        """Put a moved train back and let the others make way. Keep an outcome only if less is moved."""
        train = self._trains[number]
        published = enumerate(train.published)
        moved = [event for event, time in published if time is not None and nearest(time) != train.times[event]]
        improved = False
        for calls in list(_calls_around(train, moved, anchors=1)):
            events = [event for event in moved if event // 2 in calls]
            stations = range(train.first + calls.start - 2, train.first + calls.stop + 2)
            for overtake_at in (None, *stations):
                succeeded = self._attempt(number, events, overtake_at)
                if succeeded:
                    improved = True
                    break
        return improved

    def _attempt(self, number: int, events: list[int], overtake_at: int | None) -> bool:
        if self._effort <= 0:
            return False
        self._touched = {}
        self._retime(number, events, _RETURNING, {})
        settled = True
        if overtake_at is not None:
            settled = self._overtake_at(number, overtake_at)
        if settled:
            in_the_way = {clash.other for touched in self._touched for clash in self._plan.clashes(touched)}
            unsettled = self._negotiate(in_the_way | set(self._touched), _INSISTING)
            unsettled = self._negotiate(unsettled, _MOVING)
            settled = not unsettled
        attempted = {touched: self._trains[touched].times for touched in self._touched}
        moved_after = self._moved_by_touched()
        self._restore(self._touched)
        if not settled or moved_after > self._moved_by_touched() - _NO_MOVE:
            return False
        self._restore(attempted)
        return True

    def _moved_by_touched(self) -> float:
        return sum(moved_minutes(self._trains[number]) for number in self._touched)

    def _overtake_at(self, number: int, station: int) -> bool:
        """Steer a clashing pair to change places at one station, which neither may manage alone."""
        clashes = self._plan.clashes(number)
        if not clashes:
            return False
        event, other = clashes[0]
        one = self._trains[number]
        two = self._trains[other]
        shared = range(max(one.first, two.first), min(one.last, two.last) + 1)
        if station not in shared:
            return False
        earlier = max(min(station, one.first + event // 2) - 2, shared.start)
        leads = one.arrival(earlier - one.first) < two.arrival(earlier - two.first)
        wishes = {number: WantedOvertake(other, station, leads), other: WantedOvertake(number, station, not leads)}
        for mover in (number, other, number):
            events = [2 * (station - self._trains[mover].first), self._same_event(event, number, mover)]
            self._retime(mover, events, _INSISTING._replace(overtake=wishes[mover]), {})
        return all(clash.other != other for clash in self._plan.clashes(number))

    def _restore(self, times: dict[int, list[int]]) -> None:
        for number, own in times.items():
            self._plan.place(number, own)

    def _too_crowded(self, number: int, clash: Clash) -> InputError:
        train = self._trains[number]
        return InputError(
            f"trains {train.name!r} and {self._trains[clash.other].name!r} clash at "
            f"{train.station(clash.event // 2)!r} near {format_time(train.times[clash.event])}, and "
            "the line is too crowded to part them; are these the trains of one day, on one pair of tracks?"
        )


def _calls_around(train: LineTrain, events: list[int], anchors: int) -> Iterator[range]:
    """The runs of calls that reach so many published calls either side of the events."""

    def reach(call: int, step: int) -> int:
        found = 0
        while found < anchors and call + step in train.calls:
            call += step
            found += bool(train.published_at(call))
        return call

    run = None
    for call in sorted({event // 2 for event in events}):
        around = range(reach(call, -1), reach(call, 1) + 1)
        if run is None:
            run = around
        elif around.start < run.stop:
            run = range(run.start, around.stop)
        else:
            yield run
            run = around
    if run is not None:
        yield run
