"""A CSV file or a workbook as a timetable: the layout of each sheet, the day, and then one clock for all times."""

from collections import Counter
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from ....errors import InputError, located, unknown
from ....formats.cells import DAY
from ....formats.columns import no_header
from ....formats.sheets import Sheet, read_sheets
from ...report import ImportReport
from ...timetable import PublishedTrain, Timetable, spelling_key
from ..blocks import with_block_links
from ..settings import ReaderSettings
from .date_order import rewrite_dates
from .day_choice import trains_of_the_day, without_rival_sheets
from .day_headings import with_heading_days
from .listed_trains import COLUMN_ADVICE, ListedTrain, TableReading
from .listings import CALENDAR
from .station_columns import read_station_columns
from .stations_table import read_station_sheet, remove_guards
from .stop_rows import read_stop_rows
from .train_columns import read_train_columns


def read_table_file(path: Path, settings: ReaderSettings, report: ImportReport) -> Timetable:
    sheets = read_sheets(path, settings.encoding)
    report.guessed_encoding(sheets[0].encoding, settings.encoding)
    for sheet in sheets:
        remove_guards(sheet)
        rewrite_dates(sheet, report)
    settings.look_for_columns(sheets)
    timetable = Timetable(path.stem)
    reading = TableReading(timetable, settings.columns, report)

    chosen = _chosen_sheets(sheets, settings.sheets)
    listed = []
    for sheet in chosen:
        with _located(sheet, sheets):
            trains = read_stop_rows(sheet, reading) or read_train_columns(sheet, reading)
            trains = trains or read_station_columns(sheet, reading)
        listed += [_on_sheet(train, sheet, sheets) for train in trains]
    if not listed:
        wanted = "trains and stations, above rows of times"
        raise InputError(f"{no_header(chosen[0], wanted)}; {COLUMN_ADVICE}")
    with_trains = {train.sheet for train in listed}

    listed = trains_of_the_day(with_heading_days(chosen, listed), settings.day, report)
    if not settings.sheets:
        listed = without_rival_sheets(listed, report)
    _take_trains(listed, timetable, report)
    for sheet in sheets:
        if sheet.name not in with_trains:
            with _located(sheet, sheets):
                is_stations_table = read_station_sheet(sheet, reading)
            if sheet in chosen and not is_stations_table:
                report.left_out(f"sheet {sheet.name!r}, which holds neither trains nor stations")
    return timetable


def _chosen_sheets(sheets: list[Sheet], wanted: list[str]) -> list[Sheet]:
    if wanted and not sheets[0].name:
        raise InputError("only a workbook has sheets to choose from")
    names = [sheet.name for sheet in sheets]
    for name in wanted:
        if name not in names:
            raise unknown("sheet", name, names)
    return [sheet for sheet in sheets if sheet.name in (wanted or names)]


def _located(sheet: Sheet, sheets: list[Sheet]) -> AbstractContextManager[None]:
    if len(sheets) == 1:
        return nullcontext()
    return located(f"sheet {sheet.name!r}")


def _on_sheet(listed: ListedTrain, sheet: Sheet, sheets: list[Sheet]) -> ListedTrain:
    """Where there are several sheets, every place names its own."""
    train = listed.train
    if len(sheets) > 1:
        label = f"sheet {sheet.name!r}"
        train = train._replace(calls=[call._replace(place=f"{label}: row {call.place}") for call in train.calls])
        if train.fault is not None:
            train = train._replace(fault=f"{label}: {train.fault}")
    return listed._replace(train=train, sheet=sheet.name)


def _take_trains(listed: list[ListedTrain], timetable: Timetable, report: ImportReport) -> None:
    trains = [each.train._replace(key=str(number)) for number, each in enumerate(listed)]
    trains = _from_first_midnight(_on_one_clock(trains, report), timetable)
    timetable.trains = with_block_links(trains, [each.block for each in listed])
    if timetable.order is not None and len(timetable.station_names()) > len(timetable.order):
        timetable.order = None  # The tables show different stretches.
    if timetable.order is None:
        _unify_spellings(timetable, report)


def _on_one_clock(trains: list[PublishedTrain], report: ImportReport) -> list[PublishedTrain]:
    """Times with an offset from UTC stay as they are written, unless the line crosses a zone or the clocks change."""
    offsets = Counter(call.utc_offset for train in trains for call in train.calls if call.utc_offset is not None)
    if len(offsets) < 2:
        return trains
    usual = offsets.most_common(1)[0][0]
    report.assumed(f"times with other offsets from UTC are given in the commonest, {usual / 3600:+g} h")
    result = []
    for train in trains:
        calls = []
        for call in train.calls:
            if call.utc_offset is not None:
                call = call.shifted(usual - call.utc_offset)
            if (call.first_time or 0) < 0:
                call = call.shifted(DAY)
            calls.append(call)
        result.append(train._replace(calls=calls))
    return result


def _from_first_midnight(trains: list[PublishedTrain], timetable: Timetable) -> list[PublishedTrain]:
    """Where cells hold a date with the time, count from the start of the first day."""
    dated = [time for train in trains for time in train.times() if time >= CALENDAR]
    if not dated:
        return trains
    timetable.daily = False
    midnight = min(dated) // DAY * DAY
    result = []
    for train in trains:
        undated = [call for call in train.calls for time in (call.arrival, call.departure) if _is_undated(time)]
        if undated and train.fault is None:
            fault = f"{timetable.where(undated[0])}: this time has no date, while others have one"
            train = train._replace(fault=fault)
        result.append(train.shifted(-midnight))
    return result


def _is_undated(time: int | None) -> bool:
    return time is not None and time < CALENDAR


def _unify_spellings(timetable: Timetable, report: ImportReport) -> None:
    """Names that differ only in case, width, spaces or full stops are one station, under the commonest spelling."""
    counts = Counter(call.station for train in timetable.trains for call in train.calls if call.station)
    commonest: dict[str, str] = {}
    meant = {}
    for name, _ in counts.most_common():
        usual = commonest.setdefault(spelling_key(name), name)
        if usual != name:
            meant[name] = usual
    if not meant:
        return
    for train in timetable.trains:
        train.calls[:] = [call._replace(station=meant.get(call.station, call.station)) for call in train.calls]
    for name in meant.keys() & timetable.stations.keys():
        timetable.stations.setdefault(meant[name], timetable.stations.pop(name))
    timetable.ids = {code: meant.get(name, name) for code, name in timetable.ids.items()} | meant
    report.assumed("other spellings of a station", (f"{name} for {usual}" for name, usual in meant.items()))
