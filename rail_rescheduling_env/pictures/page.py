"""The replay page: the files in `data/` and the runs, in one HTML file."""

import base64
import hashlib
import html
import json
from collections.abc import Mapping
from importlib.resources import files
from string import Template
from typing import Any

from ..errors import unknown
from ..formats.files import PathName, write_text
from ..model.instance import Instance
from ..model.result import Result
from .decisions import Decision, Probabilities, explain, parting
from .layout import (
    Results,
    Window,
    is_reserve,
    one_scenario,
    require_valid,
    shortened,
    station_positions,
    time_window,
    train_classes,
)
from .marks import holds, overtakes, primary_delays
from .scene import journeys

LEGIBLE_TRAINS = 40  # A disturbance with far more trains opens on its start, and the view follows the clock.
DECISION_FIELDS = ("minute", "train", "station", "options", "matters")
SCRIPTS = ("run", "drawing", "tooltip", "diagram", "schematic", "score", "decisions", "controls")


def write_replay(
    results: Results,
    path: PathName,
    *,
    window: Window = "disturbed",
    policies: Mapping[str, Probabilities | None] | None = None,
) -> None:
    """Write an interactive replay, as one HTML file that works offline.

    Parameters
    ----------
    results
        A `Result`, a list of them or a dict of them by label, all of one scenario. Several are shown side by
        side, and each is compared with the first.
    path
        The file.
    window
        What the page opens on: `"disturbed"`, `"all"`, or the first and last minute.
    policies
        By label, a learned policy's function `(observation, action_mask) -> probabilities`.
    """
    named, policies = one_scenario(results), policies or {}
    if strangers := policies.keys() - named.keys():
        raise unknown("result labelled", min(strangers), named)
    require_valid(named)
    listed = list(named.values())
    replay = _line(listed[0].instance) | _times(listed, window)
    explained = [explain(result, policies.get(label), listed) for label, result in named.items()]
    replay["runs"] = [
        _run(result, decisions) | {"label": shortened(label, 60), "note": note}
        for (label, result), (decisions, note) in zip(named.items(), explained, strict=True)
    ]
    for run, result, (decisions, _) in zip(replay["runs"], listed, explained, strict=True):
        found = parting((listed[0], result), (explained[0][0], decisions))
        run["parting"] = found and found._asdict()
    write_text(path, _page(replay))


def _times(results: list[Result], window: Window) -> dict[str, Any]:
    first, last = map(round, time_window(results, window))
    last = max(last, first + 1)
    start, end = time_window(results, "all")
    starts = [delay.start for delay in primary_delays(results[0].instance) if first <= delay.start <= last]
    opening, view = min(starts, default=first), (first, last)
    entering = sorted(m for train in results[0].instance.trains if opening <= (m := train.calls[0].arrival) <= last)
    if window == "disturbed" and starts and len(entering) > 2 * LEGIBLE_TRAINS:
        view = max(first, opening - 30), min(last, max(entering[LEGIBLE_TRAINS], opening + 60))
    return {"day": (min(start, first), max(end, last)), "window": (first, last), "view": view, "opening": opening}


def _line(instance: Instance) -> dict[str, Any]:
    classes = train_classes(instance)
    kinds = list(dict.fromkeys(classes.values()))
    stations = []
    for station, position in zip(instance.stations, station_positions(instance), strict=True):
        usable = instance.open_tracks(station)
        tracks = [
            {"name": t.name, "closed": t.name not in usable, "reserve": is_reserve(station, t)} for t in station.tracks
        ]
        stations.append({"name": station.name, "position": round(position, 5), "tracks": tracks})
    trains = [
        {"name": train.name, "priority": train.priority, "weight": train.weight, **plan._asdict()}
        | {"class": kinds.index(classes[train.priority]), "run": [call.min_run for call in train.calls]}
        for train, plan in zip(instance.trains, journeys(instance), strict=True)
    ]
    return {
        "name": instance.name,
        "classes": [kind._asdict() for kind in kinds],
        "stations": stations,
        "trains": trains,
        "delays": [delay._asdict() for delay in primary_delays(instance)],
    }


def _run(result: Result, decisions: list[Decision]) -> dict[str, Any]:
    actual = journeys(result.instance, result)
    return {
        "online": result.information == "online",
        "optimal": result.status == "optimal",
        "lowerBound": result.lower_bound,
        "z1": result.z1,
        "z2": result.z2,
        "end": max(journey.departure[-1] for journey in actual),
        **{column: [getattr(journey, column) for journey in actual] for column in ("arrival", "departure", "track")},
        "holds": holds(result),
        "overtakes": overtakes(result),
        "decisions": [{field: getattr(decision, field) for field in DECISION_FIELDS} for decision in decisions],
    }


def _page(replay: dict[str, Any]) -> str:
    def read(name: str) -> str:
        return files(__package__).joinpath("data", name).read_text(encoding="utf-8")

    def allowed(source: str) -> str:
        return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"

    styles, script = read("page.css"), "\n".join(read(f"{name}.js") for name in SCRIPTS)
    return Template(read("page.html")).substitute(
        # The browser itself then refuses any request, and any script but ours.
        policy=f"default-src 'none'; img-src data:; style-src {allowed(styles)}; script-src {allowed(script)}",
        title=html.escape(f"{shortened(replay['name'], 80)}: replay"),
        styles=styles,
        script=script,
        replay=json.dumps(replay, separators=(",", ":")).replace("<", "\\u003c"),  # No name can end the element.
    )
