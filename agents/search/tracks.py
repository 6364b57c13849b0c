"""A last look at Z2, for the searches that have no layer for it."""

import numpy as np

from rail_rescheduling_env.core.python_interface import ANY_TRACK, NONE, PASS, Simulation, target_of


def without_needless_track_changes(run: Simulation) -> Simulation:
    """A finished run, or its orders and stops on the tracks that are offered first, if that scores better."""
    calls = run.line.table(run.state, "calls")
    tracks = np.where(calls["track"] == NONE, PASS, ANY_TRACK)
    plain = Simulation(run.instance).follow(target_of(run.line, calls["arrival"], calls["departure"], tracks))
    return plain if plain.score < run.score else run
