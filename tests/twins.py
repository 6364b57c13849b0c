"""Pairs of scenarios that an online dispatcher cannot tell apart before some minute."""

from typing import NamedTuple

from rail_rescheduling_env import Instance
from rail_rescheduling_env.model.checker import binding_delays

DELAY_SECRETS = ("a delay's start", "a delay's end")
SECRETS = (*DELAY_SECRETS, "a disruption's start", "a disruption's end")


class Twins(NamedTuple):
    one: Instance
    other: Instance
    minute: int  # the first at which they differ


def start_of(scenario, delay):
    train = next(train for train in scenario.trains if train.name == delay.train)
    call = next(call for call in train.calls if call.station == delay.station)
    return getattr(call, delay.event)


def twins(scenario, secret, seed):
    """The other lacks one delay or disruption, if the secret is its start. If it is its end, it lasts longer."""
    one = scenario.with_delays(binding_delays(scenario))
    longer_by = (1, 7, 40, 90)[seed % 4]
    if secret in DELAY_SECRETS:
        return _differing_in_a_delay(one, secret.endswith("start"), longer_by)
    return _differing_in_a_disruption(one, secret.endswith("start"), longer_by)


def _differing_in_a_delay(one, is_left_out, longer_by):
    *kept, last = one.delays
    start = start_of(one, last)
    if is_left_out:
        return Twins(one, one.with_delays(kept), start)
    longer = last._replace(minutes=last.minutes + longer_by)
    return Twins(one, one.with_delays([*kept, longer]), start + last.minutes)


def _differing_in_a_disruption(one, is_left_out, longer_by):
    if not one.disruptions:  # No train of this line runs from one station to another.
        return Twins(one, one, 0)
    *kept, last = one.disruptions
    if is_left_out:
        return Twins(one, one.with_delays(one.delays, disruptions=kept), last.start)
    longer = last._replace(end=last.end + longer_by)
    return Twins(one, one.with_delays(one.delays, disruptions=[*kept, longer]), last.end)
