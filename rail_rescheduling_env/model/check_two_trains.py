"""The checker's rules that concern a pair of trains: 4 to 9, 13 and 14."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence

from .clock import format_time as at
from .least_times import (
    arrival_gap,
    concerns,
    departure_gap,
    gap_for_pair,
    single_line_free_at,
    stock_ready_at,
    track_free_at,
)
from .records import Disruption, Event, Rules
from .visits import Violation, Visit, broken


def arrival_headways(visits: list[Visit], rules: Rules) -> Iterator[Violation]:
    """Rule 4, for the visits of one direction to one station."""
    widest = arrival_gap(rules, passes_standing_train=True)
    for earlier, later in _pairs_within(visits, "arrival", widest):
        passes_it = later.call.track is None and earlier.call.departure > later.call.arrival
        yield from _headway(4, "arrival", earlier, later, arrival_gap(rules, passes_standing_train=passes_it))


def departure_headways(visits: list[Visit], rules: Rules) -> Iterator[Violation]:
    """Rule 5, for the visits of one direction to one station."""
    widest = departure_gap(rules, overtaken=True)
    for earlier, later in _pairs_within(visits, "departure", widest):
        overtaken = later.call.arrival < earlier.call.arrival
        yield from _headway(5, "departure", earlier, later, departure_gap(rules, overtaken=overtaken))


def _pairs_within(visits: list[Visit], event: Event, window: int) -> Iterator[tuple[Visit, Visit]]:
    """Each (earlier, later) pair whose `event` is less than `window` minutes apart.

    Under rule 6 it is not enough to compare neighbours: the train before the last may ask for a wider gap.
    """
    ordered = sorted(visits, key=lambda visit: (getattr(visit.call, event), getattr(visit.plan, event)))
    times = [getattr(visit.call, event) for visit in ordered]
    for place, earlier in enumerate(ordered):
        first_outside = bisect_left(times, times[place] + window)
        for later in ordered[place + 1 : first_outside]:
            yield earlier, later


def _headway(rule: int, event: Event, earlier: Visit, later: Visit, usual_gap: int) -> Iterator[Violation]:
    first = getattr(earlier.call, event)
    second = getattr(later.call, event)
    planned_gap = getattr(later.plan, event) - getattr(earlier.plan, event)
    least = gap_for_pair(usual_gap, planned_gap)
    if second - first < least:
        text = (
            f"the {event}s of train {earlier.name} at {at(first)} and train {later.name} at {at(second)} "
            f"are {second - first} min apart and need {least}"
        )
        yield broken(rule, (earlier, later), (first, second), text)


def order_on_the_open_line(visits: list[Visit]) -> Iterator[Violation]:
    """Rule 7, for the visits of one direction to the station where the section begins."""
    onward = {visit.name: visit.onward for visit in visits if visit.onward is not None}
    running = [visit for visit in visits if visit.name in onward]
    for leader, follower in _swaps(running, _departure, lambda visit: onward[visit.name].arrival):
        late = onward[leader.name]
        early = onward[follower.name]
        text = (
            f"train {follower.name} leaves after train {leader.name} but reaches {early.station} first "
            f"({at(early.arrival)} against {at(late.arrival)})"
        )
        yield broken(7, (leader, follower), (late.arrival, early.arrival), text)


def who_may_overtake(visits: list[Visit]) -> Iterator[Violation]:
    """Rule 8, for the visits of one direction to one station."""
    for leader, follower in _swaps(visits, _arrival, _departure):
        planned_first = follower.plan.departure <= leader.plan.departure
        if not _outranks(follower, leader) and not planned_first:
            text = (
                f"train {follower.name} overtakes train {leader.name} "
                f"({at(follower.call.departure)} against {at(leader.call.departure)}) "
                "but neither outranks it nor is planned to leave first"
            )
            yield broken(8, (leader, follower), (leader.call.departure, follower.call.departure), text)
    entering = [visit for visit in visits if visit.enters]
    for leader, follower in _swaps(entering, lambda visit: visit.plan.arrival, _arrival):
        if not _outranks(follower, leader):
            text = (
                f"train {follower.name} enters the line before train {leader.name} "
                f"({at(follower.call.arrival)} against {at(leader.call.arrival)}) but does not outrank it"
            )
            yield broken(8, (leader, follower), (leader.call.arrival, follower.call.arrival), text)


def _outranks(visit: Visit, other: Visit) -> bool:
    return visit.train.priority > other.train.priority


def _arrival(visit: Visit) -> int:
    return visit.call.arrival


def _departure(visit: Visit) -> int:
    return visit.call.departure


def _swaps(
    visits: list[Visit], before: Callable[[Visit], int], after: Callable[[Visit], int]
) -> Iterator[tuple[Visit, Visit]]:
    """Each (leader, follower) by `before` that has changed places by `after`."""
    leaders: list[Visit] = []  # all the visits so far, sorted by `after`
    for follower in sorted(visits, key=lambda visit: (before(visit), after(visit))):
        place = bisect_right(leaders, after(follower), key=after)
        for leader in leaders[place:]:
            yield leader, follower
        leaders.insert(place, follower)


def one_train_a_track(visits: list[Visit], rules: Rules) -> Iterator[Violation]:
    """Rule 9, for the visits of both directions to one station."""
    last_to_leave: dict[str, Visit] = {}  # on each track, of the trains that have arrived so far
    for visit in sorted(visits, key=_arrival):
        track = visit.call.track
        if track is None:
            continue
        previous = last_to_leave.get(track)
        if previous is not None and visit.call.arrival < track_free_at(rules, previous.call.departure):
            text = (
                f"train {visit.name} arrives on track {track} at {at(visit.call.arrival)}; train {previous.name} "
                f"leaves it at {at(previous.call.departure)} and the clearance is {rules.track_clearance} min"
            )
            yield broken(9, (previous, visit), (previous.call.departure, visit.call.arrival), text)
        if previous is None or visit.call.departure > previous.call.departure:
            last_to_leave[track] = visit


def turnarounds(visits: list[Visit]) -> Iterator[Violation]:
    """Rule 13, for the visits of both directions to one station."""
    ending = {visit.name: visit for visit in visits if visit.onward is None}
    for visit in visits:
        stock = visit.train.stock
        if stock is None or not visit.enters:
            continue
        giver = ending[stock.train]
        if visit.call.arrival < stock_ready_at(stock, giver.call.arrival):
            text = (
                f"train {visit.name} is brought to its track at {at(visit.call.arrival)}; its stock arrives as "
                f"train {giver.name} at {at(giver.call.arrival)} and needs {stock.minutes} min to turn round"
            )
            yield broken(13, (giver, visit), (giver.call.arrival, visit.call.arrival), text)


def single_line(
    visit: Visit, far_end: list[Visit], rules: Rules, disruptions: Sequence[Disruption]
) -> Iterator[Violation]:
    """Rule 14, for one departure. `disruptions` are on its section, and `far_end` has the visits to the other end."""
    departure = visit.call.departure
    crosses_over = any(closed.kind == "single_line" and concerns(closed, departure) for closed in disruptions)
    if visit.onward is None or not crosses_over:
        return
    # Every opposing train counts, even one that leaves outside the window: it is on its own track, which is this one.
    for opposing in far_end:
        if opposing.onward is None or opposing.train.direction == visit.train.direction:
            continue
        goes_first = single_line_free_at(rules, visit.onward.arrival) <= opposing.call.departure
        goes_second = single_line_free_at(rules, opposing.onward.arrival) <= departure
        if not goes_first and not goes_second:
            text = (
                f"train {visit.name} runs on the opposite track to {visit.onward.station} from {at(departure)} to "
                f"{at(visit.onward.arrival)}, and train {opposing.name} runs against it from "
                f"{at(opposing.call.departure)} to {at(opposing.onward.arrival)}; one must leave at least "
                f"{rules.opposing_headway} min after the other has arrived"
            )
            yield broken(14, (visit, opposing), (departure, opposing.call.departure), text)
