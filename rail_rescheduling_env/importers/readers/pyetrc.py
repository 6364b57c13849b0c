"""Diagrams of pyETRC and qETRC: one line, its running-time rulers and its trains."""

from pathlib import Path
from typing import Any

from ...errors import InputError, unknown
from ...formats.cells import read_time, tidy
from ...formats.encodings import decode
from ...formats.fields import Fields, list_of, number, text
from ...formats.files import MAX_JSON_BYTES, parse_json, read_bytes
from ...formats.terminal import counted
from ..report import Report
from ..timetable import Entry, Ruler, Service, StationFacts, Timetable


def read_diagram(path: Path, ruler: str | None, encoding: str | None, report: Report) -> Timetable:
    written, found = decode(read_bytes(path, MAX_JSON_BYTES), encoding)
    report.guessed_encoding(found, encoding)
    content = parse_json(written.encode("utf-8", "replace"))
    if isinstance(content, dict) and "format" in content and "line" not in content:
        raise InputError("this is an instance or a schedule file already, and needs no import")
    if not isinstance(content, dict) or "line" not in content:
        raise InputError("this is not a pyETRC diagram: it has no 'line' field")
    diagram = Fields(content, ())
    line = diagram.get("line", _object)
    stations = line.get("stations", list_of(_station))
    names = _Names([name for name, _ in stations])
    timetable = Timetable(tidy(line.optional("name", text) or "") or path.stem)
    for name, facts in stations:
        timetable.stations.setdefault(names.of(name), facts)
        timetable.ids[name] = names.of(name)
    timetable.order = list(timetable.stations)
    timetable.services = list(diagram.get("trains", list_of(lambda value: _train(value, names))))
    report.read(f"a pyETRC diagram with {counted(len(timetable.services), 'train')}")
    _choose_ruler(line, ruler, names, timetable, report)
    others = diagram.optional("lines", list_of(_object)) or ()
    report.left_out("the diagram's other lines", (other.optional("name", text) or "unnamed" for other in others))
    report.assumed(
        "this direction has all of a station's listed tracks to itself",
        (name for name, facts in timetable.stations.items() if facts.tracks),
    )
    return timetable


class _Names:
    """`station::yard` is the station, unless the line lists several of its yards."""

    def __init__(self, listed: list[str]) -> None:
        self._listed = set(listed)
        self._yards: dict[str, set[str]] = {}
        for name in listed:
            self._yards.setdefault(name.partition("::")[0], set()).add(name)

    def of(self, name: str) -> str:
        station = name.partition("::")[0]
        return name if name in self._listed and len(self._yards[station]) > 1 else station or name


def _object(value: Any) -> Fields:
    return Fields(value, ())


def _name(value: Any) -> str:
    if not tidy(text(value)):
        raise InputError("the name is empty")
    return tidy(value)


def _station(value: Any) -> tuple[str, StationFacts]:
    fields = _object(value)
    tracks = tuple(dict.fromkeys(filter(None, map(tidy, fields.optional("tracks", list_of(text)) or ()))))
    return fields.get("zhanming", _name), StationFacts(fields.optional("licheng", number), tracks or None)


def _train(value: Any, names: _Names) -> Service:
    fields = _object(value)
    name = next(filter(None, map(tidy, fields.get("checi", list_of(lambda part: text(part or ""))))), None)
    if name is None:
        raise InputError("checi: the train has no name")
    ends = {names.of(tidy(fields.optional(end, text) or "")) for end in ("sfz", "zdz")}

    def entry(value: Any) -> Entry:
        call = _object(value)
        station = names.of(call.get("zhanming", _name))
        arrival, departure = (call.get(event, lambda time: read_time(text(time))) for event in ("ddsj", "cfsj"))
        track = tidy(call.optional("track", text) or "") or None
        stops = arrival != departure or station in ends
        return Entry(station, arrival, departure, f"at {station!r}", stops, track)

    return Service(name, list(fields.get("timetable", list_of(entry))), tidy(fields.optional("type", text) or ""))


def _choose_ruler(line: Fields, wanted: str | None, names: _Names, timetable: Timetable, report: Report) -> None:
    rulers = dict(line.optional("rulers", list_of(lambda value: _ruler(value, names))) or ())
    if wanted is not None and wanted not in rulers:
        raise unknown("ruler", wanted, rulers)
    if rulers:
        chosen = wanted if wanted is not None else max(rulers, key=lambda name: len(rulers[name]))
        timetable.rulers = rulers.pop(chosen)
        report.read(f"running times and supplements from the ruler {chosen!r}")
        report.left_out("other rulers, which --ruler chooses", rulers)


def _ruler(value: Any, names: _Names) -> tuple[str, dict[tuple[str, str], Ruler]]:
    def node(value: Any) -> tuple[tuple[str, str], Ruler]:
        fields = _object(value)
        section = names.of(fields.get("fazhan", _name)), names.of(fields.get("daozhan", _name))
        return section, Ruler(*(max(0, fields.optional(part, number) or 0) for part in ("interval", "start", "stop")))

    fields = _object(value)
    sections = {section: times for section, times in fields.optional("nodes", list_of(node)) or () if times.run}
    if not fields.optional("different", bool):  # The two directions take the same time.
        sections = {(b, a): times for (a, b), times in sections.items()} | sections
    return fields.optional("name", text) or "", sections
