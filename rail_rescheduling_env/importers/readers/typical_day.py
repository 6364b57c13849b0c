"""The day to take when the user names none."""

import datetime
from collections import Counter
from collections.abc import Iterable, Mapping
from statistics import median_low

_SEARCHED_DAYS = 400
_RARE_DAYS = 4  # So many days may be far busier than all others, as at a festival.


def days_to_search(marks: Iterable[datetime.date]) -> list[datetime.date]:
    """The first year or so of a calendar, and the first of its `marks`: days on which trains begin or cease to run."""
    marked = sorted(set(marks))
    first = marked[0].toordinal()
    end = min(first + _SEARCHED_DAYS, marked[-1].toordinal() + 1)
    return sorted({*marked[:_SEARCHED_DAYS], *map(datetime.date.fromordinal, range(first, end))})


def typical_day(trains_on: Mapping[datetime.date, int], weekday: int | None) -> datetime.date | None:
    """The first working day, or the first `weekday`, that has the commonest number of trains."""
    days = [day for day in sorted(trains_on) if trains_on[day] and weekday in (None, day.weekday())]
    if not days:
        return None
    # A calendar often runs on for months with a few trains only. Those days are many, and not typical.
    busiest_first = sorted((trains_on[day] for day in days), reverse=True)
    full_service = busiest_first[min(_RARE_DAYS, len(days) // 2)]
    days = [day for day in days if 2 * trains_on[day] > full_service]
    days = [day for day in days if day.weekday() < 5] or days
    days_with = Counter(trains_on[day] for day in days)
    middle = median_low(trains_on[day] for day in days)
    return min(days, key=lambda day: (-days_with[trains_on[day]], abs(trains_on[day] - middle)))
