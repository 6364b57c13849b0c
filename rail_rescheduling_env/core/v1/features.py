"""What v1 observes after v0's features. They are scaled in the same way, and docs/observation.md lists them too."""

from ..v0 import features as v0
from ..v0.features import FLAG, Feature, record_of, scales_of

DISRUPTIONS = 2  # the most that are shown
WAITING = 6  # the most trains of the queue that are shown

SITUATION_FEATURES = (
    Feature("track_shared", FLAG, "The offered track, or the one that it stands on, is shared"),
    Feature("shared_vacant", 1, "Vacant shared tracks here"),
    Feature("shared_lent", 1, "Shared tracks here on which an opposing train stands"),
    Feature("opposing_vacant", 1, "Vacant tracks that the other direction has to itself here"),
    Feature("single_line", FLAG, "Single-line working is known for the section ahead, and has not ended"),
    Feature("crosses_over", FLAG, "If the train left as expected, it would run on the opposite track"),
    Feature("opposing_in_section", 1, "With `single_line`, the opposing trains in that section"),
    Feature("opposing_waiting", 1, "With `single_line`, the opposing trains that are at or before its far end"),
    Feature("gives_stock", FLAG, "Another train is formed from this one"),
    Feature("stock_slack", 15, "How much later this one may end without delaying that; negative if it is late already"),
    Feature("taker_weight", 1, "That train's weight over this one's"),
    Feature("taker_calls", 6, "That train's calls"),
)

QUEUE_FEATURES = (
    Feature("hold_lasts", 15, "How long `HOLD` is expected to last, at most 240; 0 if it is not legal"),
    Feature("hold_cost", 30, "What that wait would cost the train itself"),
    Feature("stay", 15, "How long it would stand on the offered track, behind the trains that it may not overtake"),
    Feature("obstacle_lasts", 15, "The longest that late trains will keep it in others' way, within eight stations"),
    Feature("obstacle_wait", 15, "How long they will hold it up there, beyond the forecast"),
    Feature("obstacle_distance", 2, "Stations to there"),
    Feature("obstacle_outside", FLAG, "It will wait on the open line there"),
    Feature("obstacle_last_track", FLAG, "It will take the last track there"),
    Feature("stops_ahead", 3, "Its planned stops within eight stations"),
    Feature("backlog", 4, "The trains that would leave after it with no more than a headway between them"),
    Feature("backlog_cost", 30, "What it would cost them all to leave a minute later"),
)

WAITING_FEATURES = (
    Feature("standing", FLAG, "It stands at the station"),
    Feature("stops", FLAG, "It stops here"),
    Feature("can_go_first", FLAG, "`HOLD` or `ADD_STOP` can let it go first"),
    Feature("may_overtake", FLAG, "It may overtake the train"),
    Feature("departure_gap", 15, "Its expected departure, less the train's"),
    Feature("urgency", 1, "What a minute's delay costs it, over what one costs the train; 0 for no such train"),
    Feature("gains", 10, "How much sooner than the train it can run their common way, within eight stations"),
    Feature("gains_at_most", 10, "The most of that at any station on the way"),
)

DISRUPTION_FEATURES = (
    Feature("blockage", FLAG, "It is a blockage"),
    Feature("speed_limit", FLAG, "It is a speed limit"),
    Feature("own_track_closed", FLAG, "It is single-line working, and the train's own track is closed"),
    Feature("other_track_closed", FLAG, "It is single-line working, and opposing trains use the train's track"),
    Feature("distance", 2, "The stations that the train has to reach before the section begins"),
    Feature("starts_in", 20, "Time until it starts; negative if it has"),
    Feature("ends_in", 30, "Time until it ends; online, until the guess at its end"),
    Feature("end_unknown", FLAG, "Online, it has not ended"),
    Feature("estimate", 30, "Its estimate, while its end is unknown; 0 for none"),
    Feature("reached_in", 20, "Time until the train is expected to be ready to enter the section"),
    Feature("extra_run", 10, "What a speed limit adds to the train's minimum run"),
)

CLAIM_FEATURES = (
    Feature("present", FLAG, "There is such a train"),
    Feature("wanted_in", 8, "Time until it is expected to want what it claims"),
    Feature("weight", 1, "Its weight over the train's"),
    Feature("lateness", 15, "How late it is expected to leave"),
    Feature("kept_waiting", 10, "How long it would wait if the train went first; negative for time to spare"),
    Feature("blocking_cost", 30, "What that would cost it, and the trains that queue behind it"),
    Feature("waiting_cost", 30, "What letting it go first would cost the train, and those that queue behind"),
    Feature("gain_share", 0.5, "`blocking_cost` less `waiting_cost`, over their sum"),
)

# The claims, in the order in which they are observed.
WAY_PAST = 0  # a follower that could get past an obstacle that will stop the train
LAST_TRACK = 1  # a train of the same direction that wants the last vacant track
SHARED_TRACK = 2  # an opposing train that wants the offered track
SECTION = 3  # an opposing train that wants the single line
CHEAP_TRACK = 4  # a train that would otherwise have to take a dearer track; its costs are in Z2
CLAIMS = 5

SITUATION = record_of(SITUATION_FEATURES)
DISRUPTION = record_of(DISRUPTION_FEATURES)
QUEUE = record_of(QUEUE_FEATURES)
WAITING_TRAIN = record_of(WAITING_FEATURES)
CLAIM = record_of(CLAIM_FEATURES)

# Where each part starts, in bytes. From QUEUE_AT on, an observation is filled at a contested decision alone.
SITUATION_AT = v0.SCALES.nbytes
DISRUPTIONS_AT = SITUATION_AT + SITUATION.itemsize
QUEUE_AT = DISRUPTIONS_AT + DISRUPTIONS * DISRUPTION.itemsize
WAITING_AT = QUEUE_AT + QUEUE.itemsize
CLAIMS_AT = WAITING_AT + WAITING * WAITING_TRAIN.itemsize

USUAL_SCALES = scales_of(
    v0.OWN_FEATURES + v0.RIVAL_FEATURES * v0.RIVALS + SITUATION_FEATURES + DISRUPTION_FEATURES * DISRUPTIONS
)
CONTESTED_SCALES = scales_of(QUEUE_FEATURES + WAITING_FEATURES * WAITING + CLAIM_FEATURES * CLAIMS)
SIZE = len(USUAL_SCALES) + len(CONTESTED_SCALES)
