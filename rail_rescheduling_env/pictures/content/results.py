"""The results that a picture is given: their labels, and whether they can be shown together."""

from collections.abc import Iterable, Mapping

from ...errors import InputError
from ...model.checker import check
from ...model.instance import Instance
from ...model.result import Result
from .names import distinct

Results = Result | Iterable[Result] | Mapping[str, Result]


def labelled(results: Results) -> dict[str, Result]:
    """Results by label. Without labels of their own they take their agents' names, numbered where they repeat."""
    if isinstance(results, Mapping):
        named = {str(label): result for label, result in results.items()}
    else:
        listed = list(results) if isinstance(results, Iterable) else [results]
        labels = distinct([getattr(result, "agent", "") for result in listed])
        named = dict(zip(labels, listed, strict=True))
    if not named or not all(isinstance(result, Result) for result in named.values()):
        raise InputError("expected a Result, a list of them, or a dict of them by label")
    return named


def one_scenario(results: Results) -> dict[str, Result]:
    """As `labelled`, for results that are to be shown side by side."""
    named = labelled(results)
    first, *others = named
    for label in others:
        if _scenario(named[label].instance) != _scenario(named[first].instance):
            raise InputError(
                f"{label} and {first} cannot be compared: their lines, delays, closures or disruptions differ"
            )
    return named


def _scenario(instance: Instance) -> tuple[object, ...]:
    """All of an instance but its name and the order in which its disturbances are listed."""
    disturbances = (set(instance.delays), set(instance.closed), set(instance.disruptions))
    return instance.rules, instance.stations, instance.trains, disturbances


def standing(result: Result) -> str:
    """The result's status, unless the checker refutes it. A schedule file may claim anything."""
    if check(result.instance, result.schedule):
        return "breaks the rules"
    return result.status


def require_valid(named: Mapping[str, Result]) -> None:
    """A still figure can show a schedule that breaks the rules, but it cannot be played."""
    for label, result in named.items():
        broken = check(result.instance, result.schedule)
        if broken:
            raise InputError(f"the schedule of {label} breaks the rules, so it cannot be played: {broken[0]}")
