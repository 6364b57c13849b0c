"""What an agent sees of a decision in v1. Looking changes nothing in the state."""

from ..compilation.decorators import compiled
from ..compilation.memory import rows
from ..sim import Sim, is_done, station_of
from ..v0.contested import is_routine, weigh_going_first
from ..v0.contested_features import describe_contest
from ..v0.features import OWN, RIVAL, RIVALS_AT
from ..v0.observation import clear, describe_decision, squash
from ..v0.rivals import nearest_rivals
from .claims import any_claim, claimants_of, weigh_claims
from .disruptions_ahead import describe_disruptions
from .features import (
    CLAIM,
    CLAIMS_AT,
    CONTESTED_SCALES,
    DISRUPTION,
    DISRUPTIONS_AT,
    QUEUE,
    QUEUE_AT,
    SITUATION,
    SITUATION_AT,
    SIZE,
    USUAL_SCALES,
    WAITING_AT,
    WAITING_TRAIN,
)
from .queue import describe_queue
from .situation import describe_situation


@compiled
def observe_v1(sim: Sim, address: int, contested_only: bool) -> bool:
    """As `observing.observe`."""
    if is_done(sim):
        clear(address, SIZE)
        return False
    station = station_of(sim, sim.now.call)
    routine = is_routine(sim)
    claimants = claimants_of(sim, station)
    contested = any_claim(claimants)
    if contested_only and routine and not contested:
        return False

    clear(address, SIZE)
    rivals = nearest_rivals(sim, station, sim.now.call)
    own = rows(address, OWN)[0]
    rival_rows = rows(address + RIVALS_AT, RIVAL)
    if not routine:
        contested |= weigh_going_first(sim, station, rivals, own, rival_rows)
    if contested:
        describe_contest(sim, station, rivals, own, rival_rows)
        weigh_claims(sim, station, claimants, own, rows(address + CLAIMS_AT, CLAIM))
        describe_queue(sim, station, rows(address + QUEUE_AT, QUEUE)[0], rows(address + WAITING_AT, WAITING_TRAIN))
        squash(address + QUEUE_AT, CONTESTED_SCALES)
    elif contested_only:
        return False

    describe_decision(sim, station, rivals, own, rival_rows)
    describe_situation(sim, station, rows(address + SITUATION_AT, SITUATION)[0])
    if sim.now.disrupted:
        describe_disruptions(sim, rows(address + DISRUPTIONS_AT, DISRUPTION))
    squash(address, USUAL_SCALES)
    return contested
