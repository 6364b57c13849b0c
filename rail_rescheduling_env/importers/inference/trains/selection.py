"""The trains of the chosen line, each with the times that are published for it there."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from ....errors import InputError
from ....formats.cells import DAY, HOUR
from ....model import limits
from ....model.instance import Direction
from ...report import ImportReport
from ...timetable import PublishedCall, PublishedTrain, Timetable, numbered
from .coupled_trains import without_coupled_portions
from .line_train import DirectionTraffic, LineTrain
from .other_lines import OtherLines
from .passes_at_ends import ESTIMATED, PassesAtEnds
from .repeated_listings import with_halves_joined, without_other_versions
from .reversals import split_at_reversals

_DAY_STARTS = 3 * HOUR  # A train that reaches the line before this still belongs to the evening on which it set out.


def traffic_on(
    line: list[str], timetable: Timetable, both_directions: bool, report: ImportReport
) -> list[DirectionTraffic]:
    """The down trains, which run in the order of `line`, and the up trains if they are wanted."""
    orders: dict[Direction, list[str]] = {"down": line}
    if both_directions:
        orders["up"] = line[::-1]
        timetable.trains = split_at_reversals(timetable.trains, line)
    accounted_for: set[int] = set()
    traffic = []
    for direction, stations in orders.items():
        trains = _DirectionSelection(timetable, stations).trains(accounted_for, report)
        trains = without_other_versions(trains, report)
        trains = with_halves_joined(trains, timetable.daily, report)
        trains = without_coupled_portions(trains, report)
        traffic.append(DirectionTraffic(direction, stations, trains))
    trains = [train for direction in traffic for train in direction.trains]
    report.assumed("new names for trains that share one, or that come onto the line twice", _rename(trains))
    others = [train for number, train in enumerate(timetable.trains) if number not in accounted_for]
    _report_left_out(others, trains, line, both_directions, report)
    return traffic


class _DirectionSelection:
    def __init__(self, timetable: Timetable, line: list[str]) -> None:
        self._timetable = timetable
        self._line = line
        self._rank = numbered(line)

    def trains(self, accounted_for: set[int], report: ImportReport) -> list[LineTrain]:
        """Add to `accounted_for` the numbers of the timetable's trains that are taken, or are on another line."""
        other_lines = OtherLines(self._timetable, self._line)
        passes_at_ends = PassesAtEnds(self._timetable, self._line)
        trains = []
        through_an_end = []
        overnight = []
        size = 0
        for number, listing in enumerate(self._timetable.trains):
            marked = other_lines.marked(listing)
            calls = passes_at_ends.added_to(marked)
            runs = list(self._forward_runs(calls))
            if runs or len(marked) > len(listing.calls):
                accounted_for.add(number)
            if runs and len(calls) > len(marked):
                through_an_end.append(listing.name)
            for run in runs:
                days = self._days_since_setting_out(listing, run)
                if days:
                    overnight.append(listing.name)
                trains.append(self._line_train(listing, run, days))
                size += len(trains[-1].calls)
            _require_size(len(trains), size)
        if not trains:
            raise InputError(f"no train runs from {self._line[0]!r} towards {self._line[-1]!r}")
        report.assumed("trains that pass an end of the stretch between two stops", through_an_end)
        report.assumed("overnight trains run daily, so they are taken at their time of day", overnight)
        other_lines.report_to(report, on_line={train.name for train in trains})
        return trains

    def _forward_runs(self, calls: list[PublishedCall]) -> Iterator[list[PublishedCall]]:
        """The runs of calls that go forward along the line, each from a timed call to a timed call."""
        runs: list[list[PublishedCall]] = []
        was_away = False
        for call in calls:
            if call.station not in self._rank:
                was_away = True
                continue
            step = -1
            if runs:
                step = self._rank[call.station] - self._rank[runs[-1][-1].station]
            # A line that a file states may leave out a small station between two of its own.
            went_round = was_away and (step > 1 or (step == 1 and self._timetable.order is None))
            if step < 0 or went_round:
                runs.append([])
            runs[-1].append(call)
            was_away = False
        for run in runs:
            timed = [place for place, call in enumerate(run) if call.is_timed]
            if timed and run[timed[0]].station != run[timed[-1]].station:
                yield run[timed[0] : timed[-1] + 1]

    def _days_since_setting_out(self, listing: PublishedTrain, run: list[PublishedCall]) -> int:
        if not self._timetable.daily:
            return 0
        reaches_line = (run[0].first_time or 0) - _DAY_STARTS
        return max(reaches_line // DAY - listing.times()[0] // DAY, 0)

    def _line_train(self, listing: PublishedTrain, run: list[PublishedCall], days: int) -> LineTrain:
        first = self._rank[run[0].station]
        size = self._rank[run[-1].station] - first + 1
        timed = [call for call in listing.calls if call.is_timed]
        train = LineTrain(
            name=listing.name,
            listings=[listing],
            line=self._line,
            first=first,
            published=[None] * (2 * size),
            stops=[False] * size,
            tracks=[None] * size,
            starts_here=run[0] is timed[0],
            ends_here=run[-1] is timed[-1],
            place=self._timetable.where(timed[0]),
        )
        for call in run:
            _add_call(train, self._rank[call.station] - first, call.shifted(-days * DAY) if days else call)
        return train


def _add_call(train: LineTrain, call: int, published: PublishedCall) -> None:
    """Two published calls at one station, as in two of its yards, make one."""
    if published.place == ESTIMATED:
        train.guides[call] = (published.departure or 0) / 60
        return
    if published.arrival is not None and train.published[2 * call] is None:
        train.published[2 * call] = published.arrival / 60
    if published.departure is not None:
        train.published[2 * call + 1] = published.departure / 60
    train.stops[call] |= published.stops or len(set(train.published_at(call))) > 1
    train.tracks[call] = train.tracks[call] or published.track


def _require_size(trains: int, calls: int) -> None:
    if trains > limits.MAX_TRAINS or calls > limits.MAX_CALLS:
        raise InputError(
            f"the stretch has more than the limit of {limits.MAX_TRAINS:,} trains or {limits.MAX_CALLS:,} calls"
        )


def _rename(trains: list[LineTrain]) -> list[str]:
    """The second train of a name becomes `NAME (2)`. Return the new names."""
    taken = {train.name for train in trains}
    uses: Counter[str] = Counter()
    new_names = []
    for train in trains:
        name = train.name
        uses[name] += 1
        if uses[name] == 1:
            continue
        while f"{name} ({uses[name]})" in taken:
            uses[name] += 1
        train.name = f"{name} ({uses[name]})"
        taken.add(train.name)
        new_names.append(train.name)
    return new_names


def _report_left_out(
    others: list[PublishedTrain], taken: list[LineTrain], line: list[str], both_directions: bool, report: ImportReport
) -> None:
    rank = numbered(line)
    opposite = []
    elsewhere = []
    for train in others:
        ranks = [rank[call.station] for call in train.calls if call.station in rank]
        if not both_directions and any(before > after for before, after in pairwise(ranks)):
            opposite.append(train.name)
        else:
            elsewhere.append(train.name)
    if both_directions:
        report.assumed("the line is double track: meets on a single track are not modelled")
    elif opposite:
        report.assumed("the line is double track: one direction is taken, and meets on a single track are not modelled")
    report.left_out("trains in the other direction, which --both-directions takes", opposite)
    report.left_out("trains with fewer than two times on the stretch", elsewhere)
    called = dict.fromkeys(call.station for train in taken for listing in train.listings for call in listing.calls)
    off_line = (station for station in called if station and station not in rank)
    report.left_out("calls at stations beyond the stretch or on a branch", off_line)
