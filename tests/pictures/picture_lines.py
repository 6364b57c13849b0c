"""Scenarios and schedules to draw."""

import json
from dataclasses import replace
from pathlib import Path

from rail_rescheduling_env import Schedule, load_instance

CHINESE = dict(
    zip(
        ["S1", "S2", "S3", "S4", "S5", "S6"],
        ["郑州东", "巩义南", "洛阳龙门", "渑池南", "三门峡南", "西安北"],
        strict=True,
    )
)
MARKUP = {"S2": "</script><img src=x>", "S3": r"$\frac{a$ & _b"}


def renamed(stations, name):
    text = json.dumps(load_instance("zhengxi-case4").to_dict())
    for old, new in stations.items():
        text = text.replace(json.dumps(old), json.dumps(new))
    return load_instance(json.loads(text) | {"name": name})


def disrupted(name):
    return load_instance(Path(__file__).parents[1] / "disrupted" / f"{name}.json")


def lasting_longer(scenario, minutes):
    """The scenario with its one disruption ending later."""
    [disruption] = scenario.disruptions
    return scenario.with_delays(scenario.delays, disruptions=[disruption._replace(end=disruption.end + minutes)])


def on_another_track(result):
    """A result of case 4 in which train 1 stops at S4 on track 2, and not on track 1, which costs the same."""
    first, *others = result.schedule.trains
    calls = list(first.calls)
    routes = result.instance.open_tracks(result.instance.stations[3])["2"]
    calls[3] = calls[3]._replace(track="2", receiving_route=routes[0], departure_route=routes[1])
    return replace(result, schedule=Schedule((first._replace(calls=tuple(calls)), *others)))
