"""A two-way line small enough to check by eye. Its rules are those of `two_trains`, and the opposing headway is 3.

Both stations have track 1 for down trains, U for up trains and S for both. Every run takes 10 + 2 + 1 minutes.

    down    A 100-102 on 1      B 115-117 on 1
    up      B 105-107 on U      A 120-122 on U
    back    B 135-137 on U      A 150-152 on U      formed from `down`, which takes 15 minutes
"""

from two_trains import RULES

from rail_rescheduling_env import Disruption, Instance
from rail_rescheduling_env.model.instance import Call, Station, Stock, Track, Train

TRACKS = (Track("1"), Track("S", 100, direction="both"), Track("U", direction="up"))
STATIONS = (Station("A", TRACKS), Station("B", TRACKS))
DOWN = Train("down", 1, 1, (Call("A", 100, 102, "1", 2, 10), Call("B", 115, 117, "1", 2)))
UP = Train("up", 1, 1, (Call("B", 105, 107, "U", 2, 10), Call("A", 120, 122, "U", 2)), "up")
BACK = Train("back", 1, 1, (Call("B", 135, 137, "U", 2, 10), Call("A", 150, 152, "U", 2)), "up", Stock("down", 15))


def two_way_line(*disruptions, **changes):
    parts = {"name": "both", "rules": RULES, "stations": STATIONS, "trains": (DOWN, UP, BACK)}
    return Instance(**parts | changes, disruptions=disruptions)


def blockage(start, end, section="AB"):
    return Disruption("blockage", *section, start, end)


def speed_limit(start, end, min_run, section="AB"):
    return Disruption("speed_limit", *section, start, end, min_run)


def single_line(start, end, section="AB"):
    return Disruption("single_line", *section, start, end)
