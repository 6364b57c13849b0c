"""Z1 and Z2 call by call, so that a picture can add them up by train, by station or by class."""

from collections.abc import Iterator
from typing import NamedTuple

from ...model.result import Result
from .layout import station_numbers, train_numbers


class CallScore(NamedTuple):
    """The train and the station are indices."""

    train: int
    station: int
    z1: int
    z2: int


def call_scores(result: Result) -> Iterator[CallScore]:
    trains = train_numbers(result.instance)
    stations = station_numbers(result.instance)
    for train, planned, call in result.calls():
        station = stations[call.station]
        lateness = (call.arrival - planned.arrival) + (call.departure - planned.departure)
        tracks = result.instance.stations[station].tracks
        cost = sum(planned.cost_of(track) for track in tracks if track.name == call.track)
        yield CallScore(train=trains[train.name], station=station, z1=train.weight * lateness, z2=train.weight * cost)
