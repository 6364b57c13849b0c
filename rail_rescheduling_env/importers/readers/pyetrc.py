"""Diagrams of pyETRC and qETRC: one line, its running-time rulers, its trains and their circuits.

The fields have Chinese names in Latin letters: `zhanming` is a station's name, `licheng` its km, `checi` a train's
names, `sfz` and `zdz` its origin and destination, `ddsj` and `cfsj` an arrival and a departure, and `fazhan` and
`daozhan` the ends of a section.
"""

from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from ...errors import InputError, located, unknown
from ...formats.cells import read_time, tidy
from ...formats.encodings import decode
from ...formats.fields import Fields, list_of, number, text
from ...formats.files import MAX_JSON_BYTES, parse_json, read_bytes
from ...formats.terminal import counted
from ..report import ImportReport
from ..timetable import PublishedCall, PublishedTrain, Ruler, StationFacts, Timetable
from .settings import ReaderSettings

Sections = dict[tuple[str, str], Ruler]


class YardNames:
    """`station::yard` is the station, unless the line lists several of its yards."""

    def __init__(self, listed: list[str]) -> None:
        self._listed = set(listed)
        self._yards: dict[str, set[str]] = {}
        for name in listed:
            self._yards.setdefault(name.partition("::")[0], set()).add(name)

    def station(self, name: str) -> str:
        station = name.partition("::")[0]
        if name in self._listed and len(self._yards[station]) > 1:
            return name
        return station or name


def diagram_line(name: str, stations: list[tuple[str, StationFacts]]) -> tuple[Timetable, YardNames]:
    """A timetable with these stations as its line, and no trains yet."""
    names = YardNames([listed for listed, _ in stations])
    timetable = Timetable(name)
    for listed, facts in stations:
        timetable.stations.setdefault(names.station(listed), facts)
        timetable.ids[listed] = names.station(listed)
    timetable.order = list(timetable.stations)
    return timetable, names


def with_circuits(trains: list[PublishedTrain], circuits: list[list[str]]) -> list[PublishedTrain]:
    """A circuit names the trains that one set of stock works in turn. After the last it begins again."""
    following = {}
    for circuit in circuits:
        for name, next_name in pairwise([*circuit, *circuit[:1]]):
            following[name] = (next_name,)
    return [train._replace(key=train.name, forms=following.get(train.name, ())) for train in trains]


def read_pyetrc(path: Path, settings: ReaderSettings, report: ImportReport) -> Timetable:
    written, encoding = decode(read_bytes(path, MAX_JSON_BYTES), settings.encoding)
    report.guessed_encoding(encoding, settings.encoding)
    content = parse_json(written.encode("utf-8", "replace"))
    if isinstance(content, dict) and "format" in content and "line" not in content:
        raise InputError("this is an instance or a schedule file already, and needs no import")
    if not isinstance(content, dict) or "line" not in content:
        raise InputError("this is not a pyETRC diagram: it has no 'line' field")
    diagram = _object(content)
    line = diagram.get("line", _object)
    stations = list(line.get("stations", list_of(_station)))
    timetable, names = diagram_line(_optional_name(line, "name") or path.stem, stations)

    listed = diagram.get("trains", list_of(lambda value: value))
    trains = [_train_or_fault(value, f"trains[{index}]", names) for index, value in enumerate(listed)]
    timetable.trains = with_circuits(trains, list(diagram.optional("circuits", list_of(_circuit)) or ()))
    report.read(f"a pyETRC diagram with {counted(len(trains), 'train')}")
    timetable.rulers = _chosen_ruler(line, settings.ruler, names, report)
    others = diagram.optional("lines", list_of(_object)) or ()
    report.left_out("the diagram's other lines", (_optional_name(other, "name") or "unnamed" for other in others))
    return timetable


def _object(value: Any) -> Fields:
    return Fields(value, ())


def _name(value: Any) -> str:
    name = tidy(text(value))
    if not name:
        raise InputError("the name is empty")
    return name


def _optional_name(fields: Fields, field: str) -> str:
    return tidy(fields.optional(field, text) or "")


def _station(value: Any) -> tuple[str, StationFacts]:
    fields = _object(value)
    tracks = [tidy(track) for track in fields.optional("tracks", list_of(text)) or ()]
    distinct = tuple(dict.fromkeys(filter(None, tracks)))
    facts = StationFacts(km=fields.optional("licheng", number), track_names=distinct or None)
    return fields.get("zhanming", _name), facts


def _train_or_fault(value: Any, place: str, names: YardNames) -> PublishedTrain:
    try:
        with located(place):
            return _train(_object(value), place, names)
    except InputError as error:
        bad = PublishedTrain(name=place, calls=[], fault=str(error))
    with suppress(InputError):  # Its name and its stations tell the user which it is, and us whether it matters.
        bad = bad._replace(name=_train_name(_object(value)))
        for call in _object(value).get("timetable", list_of(_object)):
            bad.calls.append(PublishedCall(names.station(call.get("zhanming", _name)), None, None, place))
    return bad


def _train_name(fields: Fields) -> str:
    """The first of its names: the full one, the down one and the up one."""
    for name in fields.get("checi", list_of(lambda part: text(part or ""))):
        if tidy(name):
            return tidy(name)
    raise InputError("checi: the train has no name")


def _train(fields: Fields, place: str, names: YardNames) -> PublishedTrain:
    ends = {names.station(_optional_name(fields, end)) for end in ("sfz", "zdz")}

    def read_call(value: Any) -> PublishedCall:
        call = _object(value)
        station = names.station(call.get("zhanming", _name))
        arrival = call.get("ddsj", _time)
        departure = call.get("cfsj", _time)
        return PublishedCall(
            station=station,
            arrival=arrival,
            departure=departure,
            place=f"{place}, at {station!r}",
            stops=arrival != departure or station in ends,
            track=_optional_name(call, "track") or None,
        )

    calls = list(fields.get("timetable", list_of(read_call)))
    return PublishedTrain(name=_train_name(fields), calls=calls, kind=_optional_name(fields, "type"))


def _time(value: Any) -> int:
    return read_time(text(value))


def _circuit(value: Any) -> list[str]:
    nodes = _object(value).optional("order", list_of(_object)) or ()
    return [_optional_name(node, "checi") for node in nodes]


def _chosen_ruler(line: Fields, wanted: str | None, names: YardNames, report: ImportReport) -> Sections:
    rulers = dict(line.optional("rulers", list_of(partial(_ruler, names=names))) or ())
    if wanted is not None and wanted not in rulers:
        raise unknown("ruler", wanted, rulers)
    if not rulers:
        return {}
    if wanted is None:
        wanted = max(rulers, key=lambda name: len(rulers[name]))
    report.read(f"running times and supplements from the ruler {wanted!r}")
    report.left_out("other rulers, which --ruler chooses", (name for name in rulers if name != wanted))
    return rulers[wanted]


def _ruler(value: Any, names: YardNames) -> tuple[str, Sections]:
    def read_section(value: Any) -> tuple[tuple[str, str], Ruler]:
        node = _object(value)
        start = names.station(node.get("fazhan", _name))
        end = names.station(node.get("daozhan", _name))
        times = Ruler(run=_seconds(node, "interval"), start=_seconds(node, "start"), stop=_seconds(node, "stop"))
        return (start, end), times

    fields = _object(value)
    sections = {section: times for section, times in fields.optional("nodes", list_of(read_section)) or () if times.run}
    if not fields.optional("different", bool):  # The two directions take the same time.
        sections = {(end, start): times for (start, end), times in sections.items()} | sections
    return fields.optional("name", text) or "", sections


def _seconds(node: Fields, field: str) -> float:
    return max(0, node.optional(field, number) or 0)
