"""What the report says of the plan's times."""

from collections.abc import Iterator

from ....formats.terminal import counted
from ....model.clock import format_time
from ...report import ImportReport
from ..trains.line_train import DirectionTraffic, LineTrain, nearest
from .cheapest_path import PLAUSIBLE

_EVENT_NAMES = ("arr", "dep")
_FAR = 10  # minutes


def report_times(traffic: list[DirectionTraffic], report: ImportReport) -> None:
    trains = [train for direction in traffic for train in direction.trains]
    inferred = sum(not train.published_at(call) for train in trains for call in train.calls)
    if inferred:
        report.assumed(f"the times of {counted(inferred, 'call')} that have none published")
    report.assumed("stops added for a train to be overtaken", (note for train in trains for note in _added(train)))
    squeezed = (note for train in trains for note in _squeezed_runs(train))
    report.assumed("runs made implausibly short to keep other times", squeezed)

    rounded = sum(time is not None and time % 1 != 0 for train in trains for time in train.published)
    if rounded:
        report.moved(f"{counted(rounded, 'time')} with seconds, to the nearest minute")
    moves = sorted((move for train in trains for move in _moves(train)), key=lambda move: -move[0])
    total = sum(minutes for minutes, _ in moves)
    report.moved(f"published times, by {total:,} min in all", (note for _, note in moves))
    report.warn(
        f"published times that moved by over {_FAR} min; the line may have more tracks or more places to overtake "
        "than the file shows, or the trains may be those of several days",
        (note for minutes, note in moves if minutes > _FAR),
    )


def _added(train: LineTrain) -> Iterator[str]:
    for call in train.calls:
        if call in train.added_stops or (train.stands(call) and not train.stops[call]):
            yield f"{train.name} at {train.station(call)}"


def _squeezed_runs(train: LineTrain) -> Iterator[str]:
    for call in train.calls[:-1]:
        expected = train.expected[2 * call + 2] - train.expected[2 * call + 1]
        if train.run(call) < int(PLAUSIBLE * expected):
            yield f"{train.name} from {train.station(call)} in {train.run(call)} min for {expected:.0f}"


def _moves(train: LineTrain) -> Iterator[tuple[int, str]]:
    """The size of each move of a published time, and its description."""
    for event, published in enumerate(train.published):
        if published is not None and train.times[event] != nearest(published):
            shift = train.times[event] - nearest(published)
            what = f"{train.name} {_EVENT_NAMES[event % 2]} {train.station(event // 2)}"
            yield abs(shift), f"{what} {format_time(nearest(published))} {shift:+d}"
