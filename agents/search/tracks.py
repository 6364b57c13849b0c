"""A last look at Z2, for the searches that have no layer for it."""

import numpy as np

from rail_rescheduling_env.core.python_interface import ANY_TRACK, PASS, Simulation


def without_needless_track_changes(run: Simulation) -> Simulation:
    """A finished run, or its orders and stops on the tracks that are offered first, if that scores better."""
    arrivals, departures, tracks = run.call_times()
    plain = Simulation(run.instance)
    plain.follow(plain.target_from(arrivals, departures, np.where(tracks == PASS, PASS, ANY_TRACK)))
    if plain.score < run.score:
        return plain
    return run
