"""The part of the day that a picture shows."""

from collections.abc import Sequence
from numbers import Real
from typing import Literal

from ...errors import InputError
from ...model.clock import format_time
from ...model.instance import Call
from ...model.result import Result
from ...model.schedule import ScheduledCall

Span = tuple[float, float]  # the first and the last minute
Window = Span | Literal["disturbed", "all"]


def time_window(results: Sequence[Result], window: Window) -> Span:
    """The first and last minute to show. An undisturbed day is shown whole."""
    running = _running_span(results)
    if not (isinstance(window, str) and window in ("disturbed", "all")):
        return _given_window(window, running)
    disturbed = _disturbed_span(results, running)
    if window == "all" or disturbed is None:
        return _whole_day(running)
    return with_margins(disturbed, results)


def with_margins(span: Span, results: Sequence[Result]) -> Span:
    """A span with some room on each side, at least an hour in all, within the day."""
    first, last = span
    margin = max(10, (last - first) // 12, (60 - (last - first)) // 2)
    day_start, day_end = _whole_day(_running_span(results))
    return max(day_start, first - margin), min(day_end, last + margin)


def _is_retimed(planned: Call, call: ScheduledCall) -> bool:
    return (planned.arrival, planned.departure) != (call.arrival, call.departure)


def _running_span(results: Sequence[Result]) -> tuple[int, int]:
    first = min(train.calls[0].arrival for result in results for train in result.instance.trains)
    last = max(call.departure for result in results for _, _, call in result.calls())
    return first, last


def _whole_day(running: tuple[int, int]) -> Span:
    first, last = running
    edge = max(3, (last - first) // 60)
    return max(0, first - edge), last + edge


def _disturbed_span(results: Sequence[Result], running: tuple[int, int]) -> Span | None:
    calls = [(planned, call) for result in results for _, planned, call in result.calls()]
    spans = [(planned.arrival, call.departure) for planned, call in calls if _is_retimed(planned, call)]
    for disruption in results[0].instance.disruptions:
        if disruption.start < running[1] and disruption.end > running[0]:
            spans.append((max(disruption.start, running[0]), min(disruption.end, running[1])))
    if not spans:
        # A closure changes tracks all day long, so new tracks count only where nothing else has happened.
        spans = [(planned.arrival, call.departure) for planned, call in calls if planned.track != call.track]
    if not spans:
        return None
    return min(start for start, _ in spans), max(end for _, end in spans)


def _given_window(window: object, running: tuple[int, int]) -> Span:
    refusal = InputError(f"the window must be 'disturbed', 'all' or (first minute, later minute), not {window!r}")
    if not (isinstance(window, tuple | list) and len(window) == 2 and all(isinstance(end, Real) for end in window)):
        raise refusal
    first, last = map(float, window)
    if not 0 <= first < last < 1e7:
        raise refusal
    if last < running[0] or first > running[1]:
        raise InputError(f"no train runs in the window {_written((first, last))}; they run {_written(running)}")
    return first, last


def _written(span: Span) -> str:
    return "-".join(format_time(int(minute)) for minute in span)
