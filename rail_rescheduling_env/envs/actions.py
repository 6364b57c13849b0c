"""The four actions, by name."""

from enum import IntEnum


class Action(IntEnum):
    """The answers to a decision about one train at one station.

    Attributes
    ----------
    GO
        Leave, pass or stop as planned, as early as the rules allow. A stop takes the offered track.
    HOLD
        Stay on the track, or outside the station, until another train has moved there or news has come.
    ADD_STOP
        Stop on the offered track, where the plan has a pass.
    OTHER_TRACK
        Turn down the offered track, and be offered the next best.
    """

    GO = 0
    HOLD = 1
    ADD_STOP = 2
    OTHER_TRACK = 3
