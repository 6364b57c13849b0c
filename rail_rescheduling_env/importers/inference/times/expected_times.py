"""When a train is likely to pass the stations at which it has no published time."""

import math
from itertools import pairwise

from ....model.instance import Rules
from ....model.least_times import supplements
from ..trains.line_train import LineTrain, nearest


def anchors(train: LineTrain) -> list[tuple[int, float]]:
    """Each event that has a time, with that time. Where a call has one time, it stands for both of its events."""
    found = []
    for call in train.calls:
        times: list[float] = [nearest(time) for time in train.published_at(call)]
        if not times and call in train.guides:
            times = [train.guides[call]]
        if times:
            found += [(2 * call, times[0]), (2 * call + 1, times[-1])]
    return found


def interpolate(train: LineTrain, lengths: list[float], rules: Rules) -> None:
    """Set the expected times: a steady speed between published ones, slower away from and into a stop."""
    train.expected = [math.nan] * len(train.published)
    for (start, left), (end, arrived) in pairwise(anchors(train)):
        train.expected[start] = left
        train.expected[end] = arrived
        runs = range(start // 2, end // 2)  # each by the call from which it starts
        if len(runs) < 2:
            continue
        extras = [supplements(rules, starts=train.stops[call], stops=train.stops[call + 1]) for call in runs]
        # The supplements may take up half of what is left when each run has had its minute.
        spare = max(arrived - left - len(runs), 0)
        extra_share = min(1, spare / 2 / max(sum(extras), 1))
        sections = lengths[train.first + runs.start : train.first + runs.stop]
        pace = (arrived - left - extra_share * sum(extras)) / sum(sections)
        time = left
        for call, length, extra in zip(runs[1:], sections, extras, strict=False):
            time += pace * length + extra_share * extra
            train.expected[2 * call : 2 * call + 2] = [time, time]
