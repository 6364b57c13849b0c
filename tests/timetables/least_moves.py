"""The fewest minutes by which published times must move, proven by CP-SAT. It shares no logic with the importer."""

import tempfile
from itertools import combinations
from pathlib import Path

from ortools.sat.python import cp_model
from published import careless_trains, import_stops

REACH = 30


def least_moves(trains):
    """`trains` holds a dict for each train: {station number: (arrival, departure)} at its stops."""
    model = cp_model.CpModel()
    moves, times = [], []
    for stops in trains:
        first, last = min(stops), max(stops)
        low, high = stops[first][0] - REACH, stops[last][1] + REACH
        own = {s: [model.new_int_var(low, high, "") for _ in "ad"] for s in range(first, last + 1)}
        for station, (arrival, departure) in own.items():
            dwells = station in stops and stops[station][1] > stops[station][0]
            model.add(departure >= arrival + dwells)
            if station < last:
                model.add(own[station + 1][0] > departure)
            for planned, published in zip(own[station], stops.get(station, ()), strict=False):
                moves.append(model.new_int_var(0, REACH, ""))
                model.add_abs_equality(moves[-1], planned - published)
        times.append((own, low, high))
    for (one, low, high), (other, other_low, other_high) in combinations(times, 2):
        for station in one.keys() & other.keys() if low < other_high and other_low < high else ():
            for event in (0, 1):
                model.add(one[station][event] != other[station][event])
            if station + 1 in one and station + 1 in other:
                leads = model.new_bool_var("")
                for a, b, condition in ((one, other, leads), (other, one, ~leads)):
                    model.add(a[station][1] < b[station][1]).only_enforce_if(condition)
                    model.add(a[station + 1][0] < b[station + 1][0]).only_enforce_if(condition)
    model.minimize(sum(moves))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.optimize_with_core = True
    solver.parameters.max_time_in_seconds = 60
    assert solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value)


if __name__ == "__main__":  # The comparison in docs/timetables.md.
    with tempfile.TemporaryDirectory() as folder:
        pairs = [(import_stops(t, Path(folder))[1], least_moves(t)) for t in map(careless_trains, range(100, 300))]
    moved, least = map(sum, zip(*pairs, strict=True))
    print(f"least in {sum(a == b for a, b in pairs)} of {len(pairs)}; {moved} min moved against {least}")
    print(
        f"moved needlessly in {sum(a > b == 0 for a, b in pairs)} of the {sum(b == 0 for _, b in pairs)} that need none"
    )
