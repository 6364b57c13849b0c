"""The observation, feature by feature. docs/observation.md is checked against these tables.

A value x with scale s is observed as x / (|x| + s), which lies between -1 and 1. A flag is 0 or 1.
Times are minutes. A cost is weighted minutes of delay, divided by the weight of the train being decided.
"""

from typing import Any, NamedTuple

import numpy as np

RIVALS = 3
HORIZON = 6  # stations over which two trains are compared

FLAG = 1e-9  # the scale of a flag


class Feature(NamedTuple):
    name: str
    scale: float
    meaning: str


OWN_FEATURES = (
    Feature("departing", FLAG, "The train stands at the station"),
    Feature("passing", FLAG, "It approaches a planned pass"),
    Feature("joining", FLAG, "It is about to join the line"),
    Feature("can_go", FLAG, "`GO` is legal"),
    Feature("can_hold", FLAG, "`HOLD` is legal"),
    Feature("can_add_stop", FLAG, "`ADD_STOP` is legal"),
    Feature("can_change_track", FLAG, "`OTHER_TRACK` is legal"),
    Feature("contested", FLAG, "The decision is contested"),
    Feature("online", FLAG, "Information is online"),
    Feature("any_overtaking", FLAG, "Any train may overtake"),
    Feature("headway", 4, "The least gap between two arrivals: the larger of the arrival and the following headway"),
    Feature("supplements", 3, "The start and stop supplements together"),
    Feature("weight", 1, "Its weight over the line's greatest"),
    Feature("lateness", 15, "How late it is expected to leave"),
    Feature("lateness_ahead", 15, "The mean lateness expected of its events to come"),
    Feature("calls_left", 6, "Its calls after this one"),
    Feature("endurance", 8, "The events over which a minute of extra delay would last"),
    Feature("leaves_in", 6, "Time until it is expected to leave"),
    Feature("stop_in", 3, "Time until it can stop on the offered track"),
    Feature("stop_cost", 15, "What an added stop costs the train itself; negative if it gains"),
    Feature("track_cost", 20, "The cost of the offered track"),
    Feature("cheapest_track", 20, "The cost of the cheapest open track"),
    Feature("vacant", 1, "Vacant tracks here"),
    Feature("standing", 1, "Other trains standing here"),
    Feature("queue", 2, "Trains on the open line before the station"),
    Feature("next_run", 12, "Its minimum run to the next station"),
    Feature("next_stops", FLAG, "It is planned to stop there"),
    Feature("next_tracks", 2, "Open tracks there"),
    Feature("next_vacant", 1, "Vacant tracks there"),
    Feature("leader_gap", 10, "Time since the last train went on from here, at most 240"),
    Feature("leader_cost", 15, "The most that one of the last three to leave is expected to cost it"),
    Feature("delay_lasted", 15, "Online, how long its delay has lasted; 0 for none"),
    Feature("delay_estimate", 15, "That delay's estimate; 0 for none"),
    Feature("delayed", FLAG, "Online, it has a delay that has not ended"),
    Feature("hold_gain", 15, "The most that `HOLD` is expected to save, over the rivals"),
    Feature("stop_gain", 15, "The most that `ADD_STOP` is expected to save"),
    Feature("followers", 2, "Trains behind the rivals that it would block, and could let go first"),
    Feature("followers_trailing", 60, "The sum of their `trailing_cost`"),
    Feature("followers_blocking", 60, "The sum of their `blocking_cost`"),
    Feature("followers_gain", 30, "The most that yielding to the rivals and to some of them is expected to save"),
    Feature("followers_wait", 20, "The wait that this takes"),
    Feature("faster_near", 2, "The weight due to leave within 20 minutes of it that may overtake and ranks no lower"),
    Feature("faster_far", 4, "The same within 60 minutes; both fade with the gap, and are over the train's weight"),
    Feature("slower_near", 1, "As `faster_near`, for the other trains"),
    Feature("slower_far", 2, "As `faster_far`, for the other trains"),
    Feature("stop_added", FLAG, "It stands where it should have passed"),
    Feature("stop_after", 2, "Stations to its next planned stop; 7 for none within six"),
    Feature("next_run_change", 8, "The lateness that it is expected to gain on the next section"),
    Feature("next_dwell_change", 8, "The same at the next station"),
    Feature("setback", 20, "The most that it is expected to gain on one section or station, within six"),
    Feature("setback_after", 2, "Stations to there"),
    Feature("setback_on_line", FLAG, "It will lose that time on the open line"),
    Feature("next_queue", 2, "Trains on the next section"),
    Feature("leader_weight", 1, "The weight of the last to enter it, over the train's"),
    Feature("leader_next_gap", 8, "The train's expected arrival at the next station, less that one's; at most 240"),
    Feature("leader_lateness", 15, "How late that one is expected to leave there"),
)

RIVAL_FEATURES = (
    Feature("present", FLAG, "There is such a rival"),
    Feature("by_hold", FLAG, "`HOLD` can let it go first"),
    Feature("by_stop", FLAG, "`ADD_STOP` can let it go first"),
    Feature("may_overtake", FLAG, "It may overtake the train"),
    Feature("may_be_overtaken", FLAG, "The train may overtake it"),
    Feature("standing", FLAG, "It stands at the station"),
    Feature("stops", FLAG, "It stops here"),
    Feature("distance", 1, "The stations that it has to leave before it comes here"),
    Feature("arrives_in", 8, "Time until it is expected to arrive"),
    Feature("departure_gap", 8, "Its expected departure, less the train's"),
    Feature("far_gap", 8, "The same at their last common station within six"),
    Feature("weight", 1, "Its weight over the train's"),
    Feature("lateness", 15, "How late it is expected to leave"),
    Feature("endurance", 8, "The events over which a minute of extra delay would last"),
    Feature("delay_lasted", 15, "Online, how long its delay has lasted; 0 for none"),
    Feature("delay_estimate", 15, "That delay's estimate; 0 for none"),
    Feature("delayed", FLAG, "Online, it has a delay that has not ended"),
    Feature("trailing_cost", 30, "The cost if the train goes first and it never overtakes"),
    Feature("blocking_cost", 30, "The cost if the train goes first, with the best later overtake"),
    Feature("waiting_cost", 30, "The cost to the train of letting it go first"),
    Feature("gain", 15, "`blocking_cost` less `waiting_cost`"),
    Feature("gain_share", 0.5, "`gain` over the sum of the two"),
    Feature("leader_cost", 15, "The most that one of the last three to leave would then cost it"),
    Feature("knock_on", 15, "What that wait would cost the rivals that stay behind"),
    Feature("joint_share", 0.5, "As `gain_share`, for yielding to it and to the rivals before it"),
    Feature("overtakes_after", 2, "Stations to the best later overtake; 7 if none pays"),
    Feature("calls_left", 6, "Its calls after this one"),
    Feature("next_stops", FLAG, "It stops at the next station"),
    Feature("slower", 0.1, "Its minimum run to there less the train's, over their sum"),
    Feature("next_arrival_gap", 8, "Its expected arrival there, less the train's"),
    Feature("next_departure_gap", 8, "The same for the departure"),
    Feature("second_gap", 8, "The same for the arrival at the station after"),
)


def record_of(features: tuple[Feature, ...]) -> np.dtype[Any]:
    """The features as named fields, through which compiled code fills an observation."""
    return np.dtype([(feature.name, "f4") for feature in features])


def scales_of(features: tuple[Feature, ...]) -> np.ndarray:
    return np.array([feature.scale for feature in features], np.float32)


# An observation is one OWN, and then a RIVAL for each rival.
OWN = record_of(OWN_FEATURES)
RIVAL = record_of(RIVAL_FEATURES)
RIVALS_AT = OWN.itemsize  # in bytes
SCALES = scales_of(OWN_FEATURES + RIVAL_FEATURES * RIVALS)
SIZE = len(SCALES)
