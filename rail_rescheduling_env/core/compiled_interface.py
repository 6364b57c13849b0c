"""All that compiled code outside the core may use of it. A test fails on an import of any other part.

Writing compiled code
    `kernel`, `compiled` and `inlined` mark functions. `rows`, `address_of`, `copy_bytes` and `fetch_add` work on
    raw memory. `uniform` and `below` draw from a `STREAM`.
Getting a simulation
    `view` and `view_at` give the `Sim` in a line's buffer and a state, and `copy_to` copies it. `start_episode` fills a
    state from an `ORIGIN`. The `prefetch_` functions load the states of a batch ahead of their steps.
Reading it
    Its tables are described in `tables.py`, and must not be written to. `station_of`, `train_of`, `call_behind` and
    `is_held` save a look-up. `outlook` values an unfinished run.
Asking the rules
    `may_leave_first`, `dwell_ends` and `track_cost`. Code outside the core never works out a rule by itself.
Playing
    Until `is_done`, `act` on an action that `is_legal`. `first_legal` is first come, first served.
    Online, `forget_the_future` and `redraw_lengths` (from a `DRAW`) turn a copy into a world that may yet come about.
Observing
    `observe`, `observe_if_contested` and `skip_uncontested` write an observation of a version. `own_features`,
    `rival_features` and `claim_features` read one by name. `nearest_rivals` and `claimants_of` say which trains its
    rows are about, and `way_to_grant` how to give way to a claimant.
"""

from .compilation.decorators import compiled, inlined, kernel
from .compilation.memory import address_of, copy_bytes, fetch_add, rows
from .decisions import act
from .episodes import ORIGIN, start_episode
from .forecast import outlook
from .imagining import forget_the_future, redraw_lengths
from .legal_actions import allows, first_legal, is_legal
from .observing import claim_features, observe, observe_if_contested, own_features, rival_features, skip_uncontested
from .prefetching import prefetch_calls, prefetch_clock, prefetch_stations
from .random_disturbances import DRAW
from .random_numbers import STREAM, below, uniform
from .rules.stations import dwell_ends, may_leave_first
from .rules.tracks import track_cost
from .sim import Sim, call_behind, copy_to, is_done, is_held, state_size, station_of, train_of, view, view_at
from .tables import ACTIONS, ADD_STOP, GO, HOLD, NEVER, NONE, NOW, OTHER_TRACK, STANDING
from .timed import number_of
from .v0.features import RIVALS
from .v0.rivals import nearest_rivals
from .v1.claims import claimants_of, way_to_grant
from .v1.features import CHEAP_TRACK, CLAIMS, LAST_TRACK, SHARED_TRACK

__all__ = [
    "ACTIONS",
    "ADD_STOP",
    "CHEAP_TRACK",
    "CLAIMS",
    "DRAW",
    "GO",
    "HOLD",
    "LAST_TRACK",
    "NEVER",
    "NONE",
    "NOW",
    "ORIGIN",
    "OTHER_TRACK",
    "RIVALS",
    "SHARED_TRACK",
    "STANDING",
    "STREAM",
    "Sim",
    "act",
    "address_of",
    "allows",
    "below",
    "call_behind",
    "claim_features",
    "claimants_of",
    "compiled",
    "copy_bytes",
    "copy_to",
    "dwell_ends",
    "fetch_add",
    "first_legal",
    "forget_the_future",
    "inlined",
    "is_done",
    "is_held",
    "is_legal",
    "kernel",
    "may_leave_first",
    "nearest_rivals",
    "number_of",
    "observe",
    "observe_if_contested",
    "outlook",
    "own_features",
    "prefetch_calls",
    "prefetch_clock",
    "prefetch_stations",
    "redraw_lengths",
    "rival_features",
    "rows",
    "skip_uncontested",
    "start_episode",
    "state_size",
    "station_of",
    "track_cost",
    "train_of",
    "uniform",
    "view",
    "view_at",
    "way_to_grant",
]
