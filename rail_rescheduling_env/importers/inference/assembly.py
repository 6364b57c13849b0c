"""From a timetable to an instance, step by step."""

from ...errors import InputError
from ...formats.terminal import counted
from ...model.instance import Instance, Rules, Station, Track, Train
from ..report import ImportReport
from ..timetable import Timetable
from .distances import distances, section_lengths
from .line.stretch import choose_line
from .minimum_times import DEFAULT_RESERVE, firm_supplements, fitted_supplements, planned_calls, ruler_supplements
from .priorities import priorities
from .sense_check import check_sense
from .settings import InferenceSettings
from .times.expected_times import interpolate
from .times.negotiation import plan_times
from .times.report_times import report_times
from .tracks.allotment import assign_tracks
from .tracks.stated_tracks import StatedTracks, stated_tracks
from .trains.bad_trains import leave_out_bad_trains, mark_backward_trains, require_few_bad_trains
from .trains.line_train import DirectionTraffic
from .trains.selection import traffic_on
from .trains.zero_times import remove_zero_times
from .turnarounds import turnarounds


def infer_instance(timetable: Timetable, settings: InferenceSettings, report: ImportReport) -> Instance:
    line = _line_with_good_trains(timetable, settings, report)
    traffic = traffic_on(line, timetable, settings.both_directions, report)
    kms = distances(line, traffic, timetable, report)
    check_sense(line, kms, traffic, report)

    rules = Rules(**{**ruler_supplements(traffic, timetable), **settings.rules})
    for direction in traffic:
        direction.lengths = section_lengths(direction, dict(zip(line, kms, strict=True)), timetable)
        for train in direction.trains:
            interpolate(train, direction.lengths, rules)
        direction.trains.sort(key=lambda train: (train.expected[0], train.first, train.name))
    stated = stated_tracks(line, traffic, timetable, settings.tracks, report)
    traffic, tracks = _plan(traffic, stated, rules, firm_supplements(rules, settings.rules), report)

    rules = fitted_supplements(rules, settings.rules, traffic)
    trains = _trains(traffic, rules, timetable, settings, report)
    _report_rules(rules, settings, timetable, report)
    _report_size(line, traffic, report)
    stations = tuple(Station(name, tracks[name], km) for name, km in zip(line, kms, strict=True))
    return Instance(settings.name or timetable.name, rules, stations, trains)


def _line_with_good_trains(timetable: Timetable, settings: InferenceSettings, report: ImportReport) -> list[str]:
    """Choose the line, and leave only usable trains in the timetable."""
    remove_zero_times(timetable, report)
    mark_backward_trains(timetable)
    try:
        line = choose_line(timetable, settings, report)
    except InputError:
        require_few_bad_trains(timetable.trains, settings.strict)  # They are the likelier cause.
        raise
    leave_out_bad_trains(timetable, line, settings.strict, report)
    return line


def _plan(
    traffic: list[DirectionTraffic], stated: list[StatedTracks], rules: Rules, firm: Rules, report: ImportReport
) -> tuple[list[DirectionTraffic], dict[str, tuple[Track, ...]]]:
    """The traffic with its times and tracks, and each station's tracks.

    Each direction is timed alone, as if it had the shared tracks to itself. Where the two then want a shared track at
    once, the down trains keep it and the up trains are timed again.
    """
    left_to_down = []
    while True:
        planned = [direction.copy() for direction in traffic]
        for direction in planned:
            capacity = {tracks.station: tracks.capacity(direction.direction) for tracks in stated}
            plan_times(direction.trains, rules, firm, [capacity[station] for station in direction.stations])
        allotment = assign_tracks(planned, stated, rules)
        if not allotment.contested:
            break
        for tracks in allotment.contested:
            tracks.up_may_share = False
            left_to_down.append(tracks.station)
    report_times(planned, report)
    allotment.report_to(report)
    report.assumed("stations whose shared tracks the plan leaves to down trains, since both want them", left_to_down)
    return planned, allotment.tracks


def _trains(
    traffic: list[DirectionTraffic],
    rules: Rules,
    timetable: Timetable,
    settings: InferenceSettings,
    report: ImportReport,
) -> tuple[Train, ...]:
    priority_of = priorities(traffic, settings.priorities, report)
    stock_of = turnarounds(traffic, settings, report)
    reserve = settings.reserve
    if reserve is None:
        reserve = DEFAULT_RESERVE
    trains = []
    for direction in traffic:
        calls_of = planned_calls(direction.trains, rules, reserve, timetable)
        for train in direction.trains:
            weight = train.source.weight
            if weight is None:
                weight = max(priority_of[train], 1)
            trains.append(
                Train(
                    name=train.name,
                    priority=priority_of[train],
                    weight=weight,
                    calls=calls_of[train],
                    direction=direction.direction,
                    stock=stock_of.get(train),
                )
            )
    return tuple(trains)


def _report_rules(rules: Rules, settings: InferenceSettings, timetable: Timetable, report: ImportReport) -> None:
    unstated = [name for name in Rules._fields if name not in settings.rules]
    if not settings.both_directions and "opposing_headway" in unstated:
        unstated.remove("opposing_headway")
    if unstated:
        values = ", ".join(f"{name.replace('_', '-')} {getattr(rules, name)}" for name in unstated)
        report.assumed(f"{values} (a flag of each name)")
    if settings.reserve is None:
        what = "run and dwell"
        if timetable.rulers:
            what = "dwell, and of each run that has no ruler"
        report.assumed(f"a late train can make up {DEFAULT_RESERVE:.0%} of each {what} (--reserve)")


def _report_size(line: list[str], traffic: list[DirectionTraffic], report: ImportReport) -> None:
    down, *others = traffic
    report.read(f"{line[0]} to {line[-1]}: {counted(len(down.trains), 'train')}, {counted(len(line), 'station')}")
    for up in others:
        report.read(f"{line[-1]} to {line[0]}, the up direction: {counted(len(up.trains), 'train')}")
