"""The search for good prices, by the method of multipliers. No bound depends on it for its truth.

Each train holds a few paths, with shares that add up to 1. A row's *pressure* is its price, plus `stiffness` times the
amount by which this mixture exceeds its limit. In turn, each train finds its cheapest path at those pressures and moves
shares towards it. Then the pressures become the prices.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rail_rescheduling_env.core.compiled_interface import compiled, inlined, kernel

from .courses import Courses
from .event_costs import ALL_PRICES, POSSIBLE, SCALE, CostTables
from .paths import least_cost, trace_back
from .rows import Rows, Terms, counts
from .traffic import Flags, Floats, Ints

SLOTS = 32  # paths that a train holds
MOVES = 4  # of share between its paths, in one turn of a train

ENTRY = np.dtype([("row", np.int32), ("value", np.int32)])


class Mixture(NamedTuple):
    times: Ints  # [train, slot, event]
    stops: Flags  # [train, slot, place]
    share: Floats  # [train, slot]
    held: Flags  # [train, slot], whether the slot has a path, if only with no share
    knock_on: Floats  # [train, slot]


class Loads(NamedTuple):
    """What the paths of a mixture add to the rows."""

    terms: Terms  # sorted by train, and then by row
    first_term: Ints  # [train + 1]
    entries: NDArray[Any]  # for each train and slot, room for as many as the train has terms
    entry_count: Ints  # [train, slot]
    pressure: Floats  # [row]
    highest_price: float  # keeps every sum of prices from overflowing
    prices: Ints  # [row], working space
    move: NDArray[Any]  # working space: the entries of one path less those of another


def empty_mixture(trains: int, places: int) -> Mixture:
    return Mixture(
        times=np.zeros((trains, SLOTS, 2 * places), np.int64),
        stops=np.zeros((trains, SLOTS, places), np.bool_),
        share=np.zeros((trains, SLOTS)),
        held=np.zeros((trains, SLOTS), np.bool_),
        knock_on=np.zeros((trains, SLOTS)),
    )


def loads_of(mixture: Mixture, rows: Rows, prices: Floats, stiffness: float) -> Loads:
    trains = len(mixture.share)
    terms, first_term = rows.by_train(trains)
    loads = Loads(
        terms=terms,
        first_term=first_term,
        entries=np.empty(SLOTS * len(terms), ENTRY),
        entry_count=np.zeros((trains, SLOTS), np.int64),
        pressure=prices - stiffness * rows.limit,
        highest_price=ALL_PRICES / SCALE / (1 + len(terms) + int(rows.limit.sum())),
        prices=np.zeros(len(prices), np.int64),
        move=np.empty(len(prices), ENTRY),
    )
    _enter_all(mixture, loads, stiffness)
    return loads


@inlined
def _listed(loads: Loads, train: int, slot: int) -> slice:
    """Where in `loads.entries` those of a path are."""
    room = loads.first_term[train + 1] - loads.first_term[train]
    start = SLOTS * loads.first_term[train] + slot * room
    return slice(start, start + loads.entry_count[train, slot])


@compiled
def _enter(mixture: Mixture, loads: Loads, train: int, slot: int) -> None:
    """List the rows to which a path adds, in rising order."""
    terms = loads.terms[loads.first_term[train] : loads.first_term[train + 1]]
    loads.entry_count[train, slot] = len(terms)
    entries = loads.entries[_listed(loads, train, slot)]
    times = mixture.times[train, slot]
    stops = mixture.stops[train, slot]
    count = 0
    for term in terms:
        if not counts(term, times, stops):
            continue
        if count > 0 and entries[count - 1]["row"] == term["row"]:
            entries[count - 1]["value"] += term["sign"]
            if entries[count - 1]["value"] == 0:
                count -= 1
        else:
            entries[count]["row"] = term["row"]
            entries[count]["value"] = term["sign"]
            count += 1
    loads.entry_count[train, slot] = count


@kernel
def _enter_all(mixture: Mixture, loads: Loads, stiffness: float) -> None:
    """List the entries of every path, and add them to the pressures."""
    for train in range(len(mixture.share)):
        for slot in range(SLOTS):
            if mixture.held[train, slot]:
                _enter(mixture, loads, train, slot)
                for entry in loads.entries[_listed(loads, train, slot)]:
                    loads.pressure[entry["row"]] += stiffness * mixture.share[train, slot] * entry["value"]


@kernel
def sweep(courses: Courses, mixture: Mixture, loads: Loads, tables: CostTables, stiffness: float) -> None:
    """Give each train a turn."""
    for train in range(len(mixture.share)):
        _add_cheapest_path(courses, mixture, loads, tables, train, stiffness)
        for _ in range(MOVES):
            if not _move_share(mixture, loads, train, stiffness):
                break


@compiled
def _add_cheapest_path(
    courses: Courses, mixture: Mixture, loads: Loads, tables: CostTables, train: int, stiffness: float
) -> None:
    """If the train's cheapest path is new, put it in the slot that is needed least."""
    terms = loads.terms[loads.first_term[train] : loads.first_term[train + 1]]
    for term in terms:
        loads.prices[term["row"]] = int(SCALE * min(max(loads.pressure[term["row"]], 0.0), loads.highest_price))
    least = least_cost(courses, train, terms, loads.prices, tables)
    if least >= POSSIBLE:
        return
    share = mixture.share[train]
    spare = 0
    largest = 0
    dearest = -np.inf
    for slot in range(SLOTS):
        cost = np.inf
        if mixture.held[train, slot]:
            cost = SCALE * mixture.knock_on[train, slot]
            for entry in loads.entries[_listed(loads, train, slot)]:
                cost += loads.prices[entry["row"]] * entry["value"]
        if cost <= least:  # The train already holds a path as cheap.
            return
        if share[slot] < share[spare] or (share[slot] == share[spare] and cost > dearest):
            spare = slot
            dearest = cost
        if share[slot] > share[largest]:
            largest = slot
    if share[spare] > 0:
        size = _difference(loads, train, spare, largest)
        _shift(mixture, loads, train, spare, largest, size, share[spare], stiffness)
    times = mixture.times[train, spare]
    trace_back(courses, train, tables, times, mixture.stops[train, spare])
    minutes = 0
    for event in range(2 * courses.first_place[train], 2 * courses.last_place[train] + 2):
        minutes += times[event] - courses.on_time[train, event]
    mixture.knock_on[train, spare] = courses.weight[train] * minutes
    mixture.held[train, spare] = True
    _enter(mixture, loads, train, spare)
    if share[largest] == 0:  # It is the train's only path.
        share[spare] = 1.0
        for entry in loads.entries[_listed(loads, train, spare)]:
            loads.pressure[entry["row"]] += stiffness * entry["value"]


@compiled
def _move_share(mixture: Mixture, loads: Loads, train: int, stiffness: float) -> bool:
    """Move share from the train's dearest path to its cheapest, until they cost the same. Say whether any moved."""
    giver = 0
    taker = 0
    highest = -np.inf
    lowest = np.inf
    for slot in range(SLOTS):
        if not mixture.held[train, slot]:
            continue
        cost = mixture.knock_on[train, slot]
        for entry in loads.entries[_listed(loads, train, slot)]:
            cost += max(loads.pressure[entry["row"]], 0.0) * entry["value"]
        if cost < lowest:
            lowest = cost
            taker = slot
        if cost > highest and mixture.share[train, slot] > 0:
            highest = cost
            giver = slot
    if highest - lowest < 1 / SCALE:
        return False
    size = _difference(loads, train, giver, taker)
    most = mixture.share[train, giver]
    amount = 0.0
    for _ in range(3):  # Newton's method
        slope = mixture.knock_on[train, taker] - mixture.knock_on[train, giver]
        curvature = 1.0
        for entry in loads.move[:size]:
            pressure = loads.pressure[entry["row"]] + stiffness * amount * entry["value"]
            if pressure > 0:
                slope += pressure * entry["value"]
                curvature += entry["value"] ** 2
        amount = min(max(amount - slope / (stiffness * curvature), amount / 2), most)
    _shift(mixture, loads, train, giver, taker, size, amount, stiffness)
    return True


@compiled
def _difference(loads: Loads, train: int, giver: int, taker: int) -> int:
    """Write the entries of `taker` less those of `giver` into `loads.move`, and return how many there are."""
    lost = loads.entries[_listed(loads, train, giver)]
    gained = loads.entries[_listed(loads, train, taker)]
    size = 0
    i = 0
    j = 0
    while i < len(lost) or j < len(gained):
        row = len(loads.pressure)
        if i < len(lost):
            row = lost[i]["row"]
        if j < len(gained):
            row = min(row, gained[j]["row"])
        value = 0
        if i < len(lost) and lost[i]["row"] == row:
            value -= lost[i]["value"]
            i += 1
        if j < len(gained) and gained[j]["row"] == row:
            value += gained[j]["value"]
            j += 1
        if value != 0:
            loads.move[size]["row"] = row
            loads.move[size]["value"] = value
            size += 1
    return size


@inlined
def _shift(
    mixture: Mixture, loads: Loads, train: int, giver: int, taker: int, size: int, amount: float, stiffness: float
) -> None:
    mixture.share[train, giver] -= amount
    mixture.share[train, taker] += amount
    for entry in loads.move[:size]:
        loads.pressure[entry["row"]] += stiffness * amount * entry["value"]
