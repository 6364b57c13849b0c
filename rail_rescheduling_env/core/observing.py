"""The observation and the contested filter of each version of the environment."""

from typing import Any

from .compilation.decorators import compiled, inlined
from .compilation.memory import rows
from .decisions import act
from .legal_actions import first_legal
from .sim import Sim, is_done
from .v0 import features as v0_features
from .v0.observation import observe_v0
from .v1 import features as v1_features
from .v1.observation import observe_v1

# By version. An observation is that many float32s, and begins with the whole of the version before.
ENVIRONMENT_IDS = ("RailRescheduling-v0", "RailRescheduling-v1")
OBSERVATION_SIZES = (v0_features.SIZE, v1_features.SIZE)
LATEST = len(ENVIRONMENT_IDS) - 1


def observation_size(version: int) -> int:
    return OBSERVATION_SIZES[version]


@inlined
def observe(sim: Sim, address: int, version: int) -> bool:
    """Write the observation to `address`, and return whether the decision is contested."""
    return _observe(sim, address, version, False)


@inlined
def observe_if_contested(sim: Sim, address: int, version: int) -> bool:
    """As `observe`, but quicker at a decision that is not contested, for which it leaves nothing of use."""
    return _observe(sim, address, version, True)


@inlined
def _observe(sim: Sim, address: int, version: int, contested_only: bool) -> bool:
    if version == 0:
        return observe_v0(sim, address, contested_only)
    return observe_v1(sim, address, contested_only)


@compiled
def skip_uncontested(sim: Sim, address: int, version: int) -> None:
    """Play first come, first served up to a contested decision or the end, and observe there."""
    while not is_done(sim):
        contested = observe_if_contested(sim, address, version)
        if contested:
            return
        act(sim, first_legal(sim.now.mask))
    observe(sim, address, version)


@inlined
def own_features(address: int) -> Any:
    """The features of the train being decided, by name, in the observation at `address`."""
    return rows(address, v0_features.OWN)[0]


@inlined
def rival_features(address: int) -> Any:
    """A row for each rival."""
    return rows(address + v0_features.RIVALS_AT, v0_features.RIVAL)


@inlined
def claim_features(address: int) -> Any:
    """A row for each kind of claim, in an observation of v1."""
    return rows(address + v1_features.CLAIMS_AT, v1_features.CLAIM)
