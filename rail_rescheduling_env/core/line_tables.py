"""Filling the core's tables from an instance's plan: those of the line, and those of a state with nothing in it yet."""

from itertools import pairwise
from typing import Any

import numpy as np

from ..model.instance import Instance, Rules, Train
from .next_move import DUE_BLOCK
from .numbering import Numbering
from .tables import CALL, JOURNEY, LINE, LINKS, NO_STOCK, NONE, NOW, PLAN, STATION, TRACK, TRAIN
from .timed import UNTIMED

Tables = dict[str, np.ndarray]

_LOGGED_DECISIONS_A_CALL = 6  # Nearly every run takes fewer.


def tables_of(instance: Instance, numbers: Numbering) -> Tables:
    """Every header and table of `sim.LAYOUT` but `disturbances`. The header does not yet say where they start."""
    plan = _plan(instance, numbers)
    first_costs, costs = _own_costs(numbers, plan)
    due_blocks = -(-len(numbers.stations) // DUE_BLOCK)  # rounded up
    tables = {
        "plan": plan,
        "journeys": _journeys(instance, plan),
        "first_costs": first_costs,
        "costs": costs,
        "now": np.zeros(1, NOW),
        "due": np.full(due_blocks * DUE_BLOCK, UNTIMED, np.int64),
        "stations": _stations(numbers),
        "trains": _trains(plan),
        "tracks": _tracks(numbers),
        "calls": _calls(plan),
        "links": _filled_with_none(len(plan), LINKS),
        "log": np.zeros(_LOGGED_DECISIONS_A_CALL * len(plan) + 256, np.int8),
    }
    for number in range(len(numbers.stations)):
        _queue_calls(tables, number, instance.rules)
    _mark_mixed_tracks(tables)
    _await_stock(tables)
    tables["line"] = _header(instance.rules, tables, numbers.two_way)
    return tables


def _header(rules: Rules, tables: Tables, two_way: bool) -> np.ndarray:
    header = np.zeros(1, LINE)
    for name in ("stations", "trains", "tracks", "calls", "costs"):
        header[name] = len(tables[name])
    header["due_slots"] = len(tables["due"])
    header["log_size"] = len(tables["log"])

    header["arrival_gap"] = max(rules.following_headway, rules.arrival_headway)
    header["passing_gap"] = max(rules.following_headway, rules.arrival_headway + rules.stop_supplement)
    header["departure_gap"] = rules.departure_headway
    header["overtaken_gap"] = rules.departure_headway + rules.start_supplement
    header["opposing_gap"] = rules.opposing_headway
    header["start_supplement"] = rules.start_supplement
    header["stop_supplement"] = rules.stop_supplement
    header["clearance"] = rules.track_clearance
    header["any_overtaking"] = rules.overtaking == "any"

    header["top_priority"] = tables["plan"]["priority"].max()
    header["top_weight"] = tables["plan"]["weight"].max()
    header["two_way"] = two_way
    header["has_turnarounds"] = (tables["journeys"]["taker"] != NONE).any()
    return header


def _plan(instance: Instance, numbers: Numbering) -> np.ndarray:
    calls = [call for _, call in numbers.calls]
    plan = np.zeros(len(calls), PLAN)
    plan["arrival"] = [call.arrival for call in calls]
    plan["departure"] = [call.departure for call in calls]
    plan["station"] = [numbers.station_number(call.station, train.direction) for train, call in numbers.calls]
    plan["track"] = [numbers.track_number(call.station, call.track) for call in calls]
    plan["min_dwell"] = [1 if call.min_dwell is None else call.min_dwell for call in calls]
    plan["min_run"] = [call.min_run or 0 for call in calls]
    plan["has_own_costs"] = [bool(call.track_costs) for call in calls]

    trains = instance.trains
    lengths = np.array([len(train.calls) for train in trains])
    ends = np.cumsum(lengths)
    plan["train"] = np.repeat(np.arange(len(trains)), lengths)
    plan["weight"] = np.repeat([train.weight for train in trains], lengths)
    plan["priority"] = np.repeat([train.priority for train in trains], lengths)
    plan["calls_left"] = np.repeat(ends - 1, lengths) - np.arange(len(calls))
    plan["joins"][ends - lengths] = True
    plan["endurance"] = [events for train in trains for events in _endurance(train, instance.rules)]
    return plan


def _endurance(train: Train, rules: Rules) -> list[float]:
    """For each call: the events that are left from its departure on, over the minutes that can be made up in them."""
    slacks = []
    for call, onward in pairwise(train.calls):
        least = (call.min_run or 0) + (onward.min_dwell or 0)
        if call.track is not None:
            least += rules.start_supplement
        if onward.track is not None:
            least += rules.stop_supplement
        slacks.append(onward.departure - call.departure - least)

    endurances = []
    slack_left = sum(slacks)
    for position, slack in enumerate([*slacks, 0]):
        events_left = 2 * (len(slacks) - position) + 1
        endurances.append(events_left / (slack_left + 0.01))
        slack_left -= slack
    return endurances


def _own_costs(numbers: Numbering, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The tables `first_costs` and `costs`, for the calls that have track costs of their own."""
    first_costs = np.full(len(plan), NONE, np.int32)
    costs: list[int] = []
    for number in np.flatnonzero(plan["has_own_costs"]).tolist():
        _, call = numbers.calls[number]
        first_costs[number] = len(costs)
        for track in numbers.tracks_at(plan["station"][number]):
            costs.append(call.cost_of(numbers.tracks[track][1]))
    return first_costs, np.array(costs, np.int32)


def _journeys(instance: Instance, plan: np.ndarray) -> np.ndarray:
    first_calls = np.flatnonzero(plan["joins"])
    last_calls = first_calls + plan["calls_left"][first_calls]
    journeys = _filled_with_none(len(first_calls), JOURNEY)
    journeys["origin"] = first_calls - plan["station"][first_calls]
    journeys["last_station"] = plan["station"][last_calls]
    journeys["turnaround"] = 0

    train_numbers = {train.name: number for number, train in enumerate(instance.trains)}
    for number, train in enumerate(instance.trains):
        if train.stock is not None:
            giver = train_numbers[train.stock.train]
            journeys["stock_call"][number] = last_calls[giver]
            journeys["turnaround"][number] = train.stock.minutes
            journeys["taker"][giver] = number
    return journeys


def _stations(numbers: Numbering) -> np.ndarray:
    stations = np.zeros(len(numbers.stations), STATION)
    lists = ("joining", "approaching", "standing", "unfinished", "disruptions")
    for name in (*lists, "last_approaching", "last_arrival", "last_departure", "oncoming"):
        stations[name] = NONE
    usable = [numbers.tracks_at(number) for number in range(len(stations))]
    stations["first_track"] = [tracks.start for tracks in usable]
    stations["end_track"] = [tracks.stop for tracks in usable]
    stations["opposite"] = numbers.opposites
    return stations


def _trains(plan: np.ndarray) -> np.ndarray:
    first_calls = np.flatnonzero(plan["joins"])
    trains = _filled_with_none(len(first_calls), TRAIN)
    trains["owed"] = 0
    trains["call"] = first_calls
    return trains


def _tracks(numbers: Numbering) -> np.ndarray:
    tracks = np.zeros(len(numbers.tracks), TRACK)
    tracks["cost"] = [track.cost for _, track in numbers.tracks]
    tracks["shared"] = [track.direction == "both" for _, track in numbers.tracks]

    with_own_costs: dict[str, list[tuple[Train, Any]]] = {}
    for train, call in numbers.calls:
        if call.track_costs:
            with_own_costs.setdefault(call.station, []).append((train, call))

    # Two tracks of a station are of one class if nothing tells them apart.
    classes_at: dict[str, dict[Any, int]] = {}
    for number, (station, track) in enumerate(numbers.tracks):
        users = [call for train, call in with_own_costs.get(station, ()) if track.serves(train.direction)]
        traits = (track.direction, track.cost, *(call.cost_of(track) for call in users))
        classes = classes_at.setdefault(station, {})
        tracks["kind"][number] = classes.setdefault(traits, len(classes))
    return tracks


def _calls(plan: np.ndarray) -> np.ndarray:
    calls = np.zeros(len(plan), CALL)
    for name in ("arrival", "departure", "track"):
        calls[name] = plan[name]
    return calls


def _queue_calls(tables: Tables, number: int, rules: Rules) -> None:
    """Put the calls at a station in their planned orders."""
    plan = tables["plan"]
    station = tables["stations"][number]
    here = np.flatnonzero(plan["station"] == number)
    if len(here) == 0:
        return

    leaving = here[np.argsort(plan["departure"][here])]
    station["unfinished"] = leaving[0]
    tables["links"]["next_unfinished"][leaving[:-1]] = leaving[1:]
    tables["links"]["previous_unfinished"][leaving[1:]] = leaving[:-1]
    plan["outranked"][leaving[:-1]] = _outranked_by_a_later(plan["priority"][leaving], rules)

    joining = here[plan["joins"][here]]
    joining = joining[np.argsort(plan["arrival"][joining])]
    station["to_come"] = len(here) - len(joining)
    if len(joining) == 0:
        return
    station["joining"] = joining[0]
    station["passing_joiners"] = (plan["track"][joining] == NONE).any()
    tables["trains"]["behind"][plan["train"][joining[:-1]]] = joining[1:]
    plan["outranked_joining"][joining[:-1]] = _outranked_by_a_later(plan["priority"][joining], rules)


def _outranked_by_a_later(priorities: np.ndarray, rules: Rules) -> np.ndarray:
    """Rule 8, for each train of an order but the last."""
    highest_from_here = np.maximum.accumulate(priorities[::-1])[::-1]
    return (highest_from_here[1:] > priorities[:-1]) | (rules.overtaking == "any")


def _mark_mixed_tracks(tables: Tables) -> None:
    for station in tables["stations"]:
        classes = tables["tracks"]["kind"][station["first_track"] : station["end_track"]]
        station["mixed_tracks"] = len(set(classes.tolist())) > 1


def _await_stock(tables: Tables) -> None:
    """A train that is formed from another is not offered until that one has arrived."""
    first_calls = tables["trains"]["call"][tables["journeys"]["stock_call"] != NONE]
    tables["calls"]["blocked"][first_calls] = NO_STOCK
    np.add.at(tables["stations"]["blocked"], tables["plan"]["station"][first_calls], 1)


def _filled_with_none(count: int, dtype: np.dtype[Any]) -> np.ndarray:
    table = np.zeros(count, dtype)  # The padding between fields stays 0, so equal states have equal bytes.
    for name in dtype.names or ():
        table[name] = NONE
    return table
