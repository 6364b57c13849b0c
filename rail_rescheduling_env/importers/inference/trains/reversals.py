"""A train that turns back on the line is one train in each direction, and the first forms the second."""

from ...timetable import PublishedCall, PublishedTrain, numbered


def split_at_reversals(trains: list[PublishedTrain], line: list[str]) -> list[PublishedTrain]:
    rank = numbered(line)
    result = []
    for train in trains:
        turns = _turns(train.calls, rank)
        rest = train
        for number, turn in enumerate(turns):
            # The calls before the last turn have gone to the earlier parts.
            at = turn - (len(train.calls) - len(rest.calls))
            call = rest.calls[at]
            next_key = f"{train.key} after turn {number + 1}"
            inward = [*rest.calls[:at], call._replace(arrival=call.first_time, departure=None, stops=True)]
            outward = [call._replace(arrival=None, departure=call.last_time, stops=True), *rest.calls[at + 1 :]]
            result.append(rest._replace(calls=inward, forms=(next_key,)))
            rest = rest._replace(calls=outward, key=next_key)
        result.append(rest)
    return result


def _turns(calls: list[PublishedCall], rank: dict[str, int]) -> list[int]:
    """The places of the timed calls that it leaves in the direction from which it came."""
    turns = []
    heading = 0
    for place in range(len(calls) - 1):
        here = calls[place]
        onward = calls[place + 1]
        if here.station not in rank or onward.station not in rank:
            heading = 0
            continue
        step = rank[onward.station] - rank[here.station]
        if step * heading < 0 and here.is_timed:
            turns.append(place)
        heading = step or heading
    return turns
