"""All that the replay page shows, as plain data for its scripts. Trains and stations are indices."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...model.instance import Instance
from ...model.result import Result
from ..content import palette
from ..content.decisions import Explanation, Probabilities, explain
from ..content.differences import LEADING, decision_remainders, differences, differing_window, train_remainders, verdict
from ..content.disturbances import DISRUPTION_NAMES, delay_marks, disruption_marks
from ..content.journeys import actual_journeys, planned_journeys
from ..content.layout import is_reserve, lanes_of, panel_columns, station_positions
from ..content.marks import holds, overtakes, turnarounds
from ..content.names import shortened, track_label
from ..content.parting import parting
from ..content.window import Window, time_window

LEGIBLE_TRAINS = 40  # A disturbance with far more trains opens on its start, and the view follows the clock.

COLOURS = {
    "ink": palette.INK,
    "muted": palette.MUTED,
    "plan": palette.PLAN,
    "rule": palette.GRID,
    "wash": palette.WASH,
    "hold": palette.HOLD_COLOUR,
    "worse": palette.legible(palette.WORSE_COLOUR),
    "better": palette.BETTER_COLOUR,
    **palette.DISRUPTION_COLOURS,
}


def replay_data(
    named: Mapping[str, Result], window: Window, policies: Mapping[str, Probabilities | None]
) -> dict[str, Any]:
    results = list(named.values())
    times = _times(results, window)
    explained = {label: explain(result, policies.get(label), results) for label, result in named.items()}
    first, *others = named
    replay = {
        **_scenario(results[0].instance),
        **times,
        "colours": COLOURS,
        "disruptionNames": DISRUPTION_NAMES,
        "columns": panel_columns(len(named)),
        "runs": [_run(label, result, explained[label]) for label, result in named.items()],
        "comparisons": [_comparison(named, explained, (first, other)) for other in others],
    }
    return _plain(replay)


def _times(results: list[Result], window: Window) -> dict[str, Any]:
    instance = results[0].instance
    first, last = map(round, time_window(results, window))
    last = max(last, first + 1)
    day_start, day_end = time_window(results, "all")

    starts = [mark.start for mark in delay_marks(instance)] + [mark.start for mark in disruption_marks(instance)]
    starts = [start for start in starts if first <= start <= last]
    opening = min(starts, default=first)
    entries = sorted(train.calls[0].arrival for train in instance.trains)
    entries = [minute for minute in entries if opening <= minute <= last]
    view = (first, last)
    if window == "disturbed" and starts and len(entries) > 1.5 * LEGIBLE_TRAINS:
        view = (max(first, opening - 30), min(last, max(entries[LEGIBLE_TRAINS], opening + 60)))
    day = (min(day_start, first), max(day_end, last))
    return {"day": day, "window": (first, last), "view": view, "opening": opening}


def _scenario(instance: Instance) -> dict[str, Any]:
    classes = palette.train_classes(instance)
    trains = [
        {
            "name": train.name,
            "priority": train.priority,
            "weight": train.weight,
            "direction": train.direction,
            "colour": train_class.colour,
            "textColour": palette.legible(train_class.colour),
            "inkOnColour": palette.ink_on(train_class.colour),
            "plan": plan,
        }
        for train, train_class, plan in zip(instance.trains, classes, planned_journeys(instance), strict=True)
    ]
    lanes = lanes_of(instance)
    return {
        "name": instance.name,
        "classes": palette.legend_classes(classes),
        "lanes": {"count": lanes.rows, "main": lanes.main},
        "stations": _stations(instance),
        "trains": trains,
        "delays": delay_marks(instance),
        "disruptions": disruption_marks(instance),
    }


def _stations(instance: Instance) -> list[dict[str, Any]]:
    stations = []
    places = zip(instance.stations, station_positions(instance), lanes_of(instance).tracks, strict=True)
    for station, position, lanes in places:
        open_tracks = instance.open_tracks(station)
        tracks = [
            {
                "label": track_label(instance, station, track),
                "direction": track.direction,
                "lane": lane,
                "isClosed": track.name not in open_tracks,
                "isReserve": is_reserve(station, track),
            }
            for track, lane in zip(station.tracks, lanes, strict=True)
        ]
        stations.append({"name": station.name, "position": round(position, 5), "tracks": tracks})
    return stations


def _run(label: str, result: Result, explanation: Explanation) -> dict[str, Any]:
    journeys = actual_journeys(result)
    return {
        "label": shortened(label, 60),
        "online": result.information == "online",
        "optimal": result.status == "optimal",
        "lowerBound": result.lower_bound,
        "z1": result.z1,
        "z2": result.z2,
        "end": max(journey.departure[-1] for journey in journeys),
        "journeys": journeys,
        "holds": holds(result),
        "overtakes": overtakes(result),
        "turnarounds": turnarounds(result),
        "decisions": explanation.decisions,
        "note": explanation.note,
    }


def _comparison(
    named: Mapping[str, Result], explained: Mapping[str, Explanation], labels: Sequence[str]
) -> dict[str, Any]:
    """Runs are given by their places on the page."""
    pair = {label: named[label] for label in labels}
    results = list(pair.values())
    found = differences(pair)
    place = list(named).index
    return {
        "runs": [place(label) for label in labels],
        "parting": parting(results, [explained[label].decisions for label in labels]),
        "worse": place(found.worse),
        "better": place(found.better),
        "verdict": verdict(found, pair),
        "window": differing_window(found, results),
        "trains": found.trains,
        "decisions": found.decisions,
        "leadingTrains": len(found.leading_trains),
        "leadingDecisions": LEADING,
        "trainRemainders": train_remainders(found),
        "decisionRemainders": decision_remainders(found),
    }


def _plain(value: Any) -> Any:
    """Named tuples become objects, with their fields in camel case as is usual in JavaScript."""
    if hasattr(value, "_asdict"):
        return {_camel_case(name): _plain(field) for name, field in value._asdict().items()}
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value


def _camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(word.capitalize() for word in others)
