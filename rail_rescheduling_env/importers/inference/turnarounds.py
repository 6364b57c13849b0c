"""Which train is formed from which: as the file says, and on request by inference."""

from collections import defaultdict, deque
from collections.abc import Iterator

from ...model.instance import Stock
from ...model.least_times import stock_ready_at
from ..report import ImportReport
from .settings import InferenceSettings
from .trains.line_train import DirectionTraffic, LineTrain

DEFAULT_MINUTES = 15
_LONGEST_INFERRED = 120  # minutes; stock that waits longer has probably gone to a depot


def turnarounds(
    traffic: list[DirectionTraffic], settings: InferenceSettings, report: ImportReport
) -> dict[LineTrain, Stock]:
    """The stock of each train that is formed from another."""
    if not settings.both_directions:
        return {}
    minutes = settings.turnaround
    if minutes is None:
        minutes = DEFAULT_MINUTES
    trains = [train for direction in traffic for train in direction.trains]
    giver_of = _published_givers(trains, report)
    report.read("turnarounds", _described(giver_of))
    if settings.infer_turnarounds:
        inferred = _inferred_givers(traffic, giver_of, minutes)
        report.assumed("turnarounds, first in and first out at each station", _described(inferred))
        if not inferred:
            report.assumed(f"no turnaround was inferred: none would take from {minutes} to {_LONGEST_INFERRED} min")
        giver_of |= inferred
    elif not giver_of:
        report.assumed("no train is formed from another, since the file names none (--infer-turnarounds)")
    if giver_of and settings.turnaround is None:
        report.assumed(f"a turnaround needs {minutes} min, or what the plan gives it if that is less (--turnaround)")
    stock = {taker: Stock(giver.name, min(minutes, _gap(giver, taker))) for taker, giver in giver_of.items()}
    if settings.turnaround is not None:
        short = {taker: giver for taker, giver in giver_of.items() if stock[taker].minutes < minutes}
        report.assumed(f"turnarounds that are planned in under {minutes} min need no more", _described(short))
    return stock


def _gap(giver: LineTrain, taker: LineTrain) -> int:
    return taker.arrival(0) - giver.arrival(giver.calls[-1])


def _is_in_time(giver: LineTrain, taker: LineTrain, minutes: int) -> bool:
    return stock_ready_at(Stock(giver.name, minutes), giver.arrival(giver.calls[-1])) <= taker.arrival(0)


def _described(giver_of: dict[LineTrain, LineTrain]) -> Iterator[str]:
    for taker, giver in giver_of.items():
        yield f"{giver.name} forms {taker.name} at {taker.station(0)}"


def _published_givers(trains: list[LineTrain], report: ImportReport) -> dict[LineTrain, LineTrain]:
    starting = {train.source.key: train for train in trains if train.starts_here}
    giver_of: dict[LineTrain, LineTrain] = {}
    too_early = []
    for giver in trains:
        if not giver.ends_here:
            continue
        station = giver.station(giver.calls[-1])
        takers = [starting[key] for key in giver.listings[-1].forms if key in starting]
        takers = [taker for taker in takers if taker.station(0) == station and taker not in giver_of]
        in_time = [taker for taker in takers if _is_in_time(giver, taker, 0)]
        if in_time:
            giver_of[in_time[0]] = giver
        elif takers:
            too_early.append(f"{giver.name} to {takers[0].name}")
    report.left_out("turnarounds to a train that is at its platform earlier, as on the next day", too_early)
    return giver_of


def _inferred_givers(
    traffic: list[DirectionTraffic], known: dict[LineTrain, LineTrain], minutes: int
) -> dict[LineTrain, LineTrain]:
    """Each train that starts on the line takes the stock that has waited longest, of the trains from the other way."""
    giver_of = {}
    spoken_for = set(known.values())
    for arriving, leaving in (traffic, traffic[::-1]):
        waiting: dict[str, deque[LineTrain]] = defaultdict(deque)
        for train in sorted(arriving.trains, key=lambda train: train.arrival(train.calls[-1])):
            if train.ends_here and train not in spoken_for and not train.listings[-1].forms:
                waiting[train.station(train.calls[-1])].append(train)
        for taker in sorted(leaving.trains, key=lambda train: train.arrival(0)):
            if not taker.starts_here or taker in known:
                continue
            queue = waiting[taker.station(0)]
            while queue and _gap(queue[0], taker) > max(_LONGEST_INFERRED, 2 * minutes):
                queue.popleft()
            if queue and _is_in_time(queue[0], taker, minutes):
                giver_of[taker] = queue.popleft()
    return giver_of
