"""Who outranks whom: as stated, or by the train's type, or by how often it stops."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from statistics import median

from ...errors import unknown
from ..report import ImportReport
from .trains.line_train import DirectionTraffic, LineTrain

# From the lowest up. Inspection and empty trains are fast but rank lowest, so speed alone would misplace these types.
_CHINESE_CLASSES = (
    "动检车 确认车 临客 回送 路用 通勤 普客 普快 货车 其他",
    "快速",
    "特快 直达 直达特快 直特",
    "城际 动车 动车组",
    "高速 高铁",
)
_CHINESE_TYPES = {name: rank for rank, names in enumerate(_CHINESE_CLASSES) for name in names.split()}
_MOST_RANKS = 5
_STOPPING_SHARES = (0.65, 0.35)  # A train that serves less than each of these shares of its stations ranks one higher.


def priorities(
    traffic: list[DirectionTraffic], stated: Mapping[str, int], report: ImportReport
) -> dict[LineTrain, int]:
    """`stated` gives priorities by type or by train name."""
    trains = [train for direction in traffic for train in direction.trains]
    kinds = dict.fromkeys(train.source.kind for train in trains)
    names = dict.fromkeys(filter(None, [*kinds, *(train.source.name for train in trains)]))
    for name in stated:
        if name not in names:
            raise unknown("type or train on the stretch named", name, names)
    given = {}
    for train in trains:
        priority = stated.get(train.source.name, stated.get(train.source.kind, train.source.priority))
        if priority is not None:
            given[train] = priority
    others = [train for train in trains if train not in given]

    if len(kinds) > 1:
        of_kind = _by_type(traffic)
        inferred = {train: of_kind[train.source.kind] for train in trains}
        needed = {train.source.kind for train in others}
        basis = "type: " + ", ".join(f"{kind or 'none'} {rank}" for kind, rank in of_kind.items() if kind in needed)
    else:
        inferred = _by_stops(trains)
        counts = sorted(Counter(inferred[train] for train in others).items())
        basis = "how few stops a train makes: " + ", ".join(f"{count} with {rank}" for rank, count in counts)
    if others:
        report.assumed(f"priorities and weights by {basis} (--priority)")
    return inferred | given


def _by_type(traffic: list[DirectionTraffic]) -> dict[str, int]:
    """From the lowest up."""
    speeds = defaultdict(list)
    for direction in traffic:
        for train in direction.trains:
            length = sum(direction.lengths[train.first : train.last])
            minutes = train.arrival(train.calls[-1]) - train.departure(0)
            speeds[train.source.kind].append(length / minutes)
    merit: dict[str, float] = {kind: median(values) for kind, values in speeds.items()}
    if speeds.keys() <= _CHINESE_TYPES.keys():
        merit = {kind: _CHINESE_TYPES[kind] for kind in speeds}
    levels = sorted(set(merit.values()))
    scale = min(1, _MOST_RANKS / len(levels))
    return {kind: 1 + int(levels.index(merit[kind]) * scale) for kind in sorted(merit, key=merit.__getitem__)}


def _by_stops(trains: list[LineTrain]) -> dict[LineTrain, int]:
    """By the share of the stations on its way that a train serves, in up to three classes."""
    served = {train.station(call) for train in trains for call in train.calls if train.stops[call]}
    classes = {}
    for train in trains:
        stops = [train.stops[call] for call in train.calls[1:-1] if train.station(call) in served]
        classes[train] = sum(sum(stops) < share * len(stops) for share in _STOPPING_SHARES)
    levels = sorted(set(classes.values()))
    return {train: 1 + levels.index(level) for train, level in classes.items()}
