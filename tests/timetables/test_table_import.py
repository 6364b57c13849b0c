"""Tables as people save them give the same line as a clean one."""

import datetime
import re

import openpyxl
import pytest
from samples import LONG, ROWS, calls_of, from_text, imported, names, table

from rail_rescheduling_env import InputError
from rail_rescheduling_env.importers.readers.running_days import running_days


def joined(rows, mark=","):
    return "\n".join(mark.join(row) for row in rows)


def retimed(write):
    return re.sub(r"(\d\d):(\d\d)", lambda time: write(int(time[1]), int(time[2])), LONG)


FIRST_ROW_ONLY = [[row[0] * (row[0] != above[0]), *row[1:]] for above, row in zip([[""], *ROWS], ROWS, strict=False)]
SAVED = {
    "mark": LONG.encode("utf-8-sig"),
    "mark and quotes": joined([f'"{cell}"' for cell in row] for row in ROWS).encode("utf-8-sig"),
    "utf-16": joined(ROWS, "\t").encode("utf-16"),
    "utf-16 unmarked": LONG.encode("utf-16-be"),
    "semicolons": joined(ROWS, ";").replace("\n", "\r\n"),
    "old Mac": LONG.replace("\n", "\r"),
    "gbk": joined([["车次", "站名", "到站时间", "出发时间"], *ROWS[1:]]).encode("gbk"),
    "big5": joined([["車次", "車站", "到達", "開車時間"], *ROWS[1:]]).encode("big5"),
    "case and order": joined(row[::-1] for row in [["Train No.", "STATION", "Arr", "Departure Time"], *ROWS[1:]]),
    "title, gaps and footer": "Winter timetable, 2026\n\n"
    + LONG.replace("\n0007", "\n,,,\n\n0007")
    + "Subject to change",
    "padding": joined(ROWS, " ,\xa0 "),
    "name once": joined(FIRST_ROW_ONLY),
    "sorted by station": joined([ROWS[0], *sorted(ROWS[1:], key=lambda row: row[1])]),
    "numbered backwards": joined([[*ROWS[0], "seq"], *[[*row, str(n)] for n, row in enumerate(ROWS[1:])][::-1]]),
    "short hours": retimed(lambda h, m: f"{h}:{m:02d}"),
    "seconds": retimed(lambda h, m: f"{h:02d}:{m:02d}:10"),
    "twelve hours": retimed(lambda h, m: f"{(h - 1) % 12 + 1}:{m:02d} {'AP'[h % 24 // 12]}M"),
    "full width": LONG.replace(":", "："),
    "wrap": LONG.replace("24:", "00:"),
    "spelling": LONG.replace("0007,Dale", "0007,DALE."),
    "dates": retimed(lambda h, m: f"2026-01-0{5 + h // 24} {h % 24}:{m:02d}"),
}


@pytest.fixture
def clean(tmp_path):
    return from_text(tmp_path, LONG)[0]


def test_a_clean_table(clean):
    assert names(clean.stations) == ["Ash", "Brook", "Cliff", "Dale"]
    assert names(clean.trains) == ["0101", "0007", "0103"]
    passing = calls_of(clean, "0007")["Brook"]
    assert passing.track is None
    assert 6 * 60 + 14 < passing.arrival == passing.departure < 6 * 60 + 22
    assert calls_of(clean, "0103")["Cliff"][1:3] == (23 * 60 + 54, 24 * 60 + 3)


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_line(form, clean, tmp_path):
    assert from_text(tmp_path, SAVED[form])[0] == clean


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Zürich"), ("gbk", "洛阳龙门"), ("big5", "左營")])
def test_names_survive_a_code_page(encoding, name, tmp_path):
    instance, report = from_text(tmp_path, LONG.replace("Brook", name).encode(encoding))
    assert instance.stations[1].name == name
    assert "--encoding" in report


def test_a_workbook_with_time_cells_merged_names_and_other_sheets(clean, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Down")
    sheet.append(ROWS[0])
    for train, station, *times in FIRST_ROW_ONLY[1:]:
        sheet.append(
            [int(train) if train else None, station, *(datetime.time(int(t[:2]) % 24, int(t[3:])) for t in times)]
        )
        sheet.cell(sheet.max_row, 1).number_format = "0000"
    sheet.merge_cells("A2:A5")
    book.save(tmp_path / "book.xlsx")
    instance, report = imported(tmp_path / "book.xlsx")
    assert instance == clean
    assert "sheet 'Sheet'" in report


@pytest.mark.parametrize(
    "text",
    [
        "train,Ash,Brook,Cliff,Dale\n0101,6:00/6:02,6:14/6:22,6:34/6:35,6:47/6:49\n0007,6:08/6:10,--:--,|,6:36/6:38\n"
        "0103,xxxxx,23:40/23:42,23:54/0:03,0:15/0:17",
        "No.,Ash,,Brook,,Cliff,,Dale\n,arr,dep,arr,dep,arr,dep,arr,dep\n0101,6:00,6:02,6:14,6:22,6:34,6:35,6:47,6:49\n"
        "0007,6:08,6:10,,,,,6:36,6:38\n0103,,,23:40,23:42,23:54,0:03,0:15,0:17",
        "train,Dale arr,Dale dep,Cliff arr,Cliff dep,Brook到,Brook发,Ash,Ash\n"
        "0101,6:47,6:49,6:34,6:35,6:14,6:22,6:00,6:02\n"
        "0007,6:36,6:38,,,,,6:08,6:10\n0103,0:15,0:17,23:54,0:03,23:40,23:42,,",
    ],
)
def test_one_station_a_column(text, clean, tmp_path):
    assert from_text(tmp_path, text)[0] == clean


def test_a_single_time_is_the_departure_and_the_arrival_is_free(tmp_path):
    instance, report = from_text(tmp_path, "train,A,B,C\nslow,6:00,6:20,6:40\nfast,6:06,--:--,6:28")
    stop = calls_of(instance, "slow")["B"]
    assert stop.arrival < calls_of(instance, "fast")["B"].arrival < stop.departure == 6 * 60 + 20
    assert "Moved: no published time" in report


def test_hours_run_on_for_days(tmp_path):
    instance, _ = from_text(tmp_path, table("1 A 99:50:00 B 100:15:00"))
    assert calls_of(instance, "1")["B"].arrival == 100 * 60 + 15


@pytest.mark.parametrize("morning", ["07", "31"])
def test_an_overnight_train_is_taken_at_its_time_of_day(morning, tmp_path):
    text = table(f"night Far 21:00 A {morning}:00 B {morning}:30", "day A 8:00 B 8:30")
    instance, report = from_text(tmp_path, text, "A", "B")
    assert calls_of(instance, "night")["A"].departure == 7 * 60
    assert "overnight" in report


DAYS = "train,days,A,B\n1,Mon-Fri,6:00,6:20\n2,-----67,6:00,6:20\n3,daily,7:00,7:20\n4,----5--,8:00,8:20"


@pytest.mark.parametrize(
    ("day", "trains"),
    [({}, "134"), ({"weekday": "Sun"}, "23"), ({"date": "2026-01-05"}, "13"), ({"weekday": "周六"}, "23")],
)
def test_a_day_chooses_the_trains(day, trains, tmp_path):
    instance, report = from_text(tmp_path, DAYS, **day)
    assert names(instance.trains) == list(trains)
    assert "do not run on" in report


def test_a_date_column_chooses_the_trains(tmp_path):
    text = "date,train,station,time\n2026-01-05,1,A,6:00\n,,B,6:20\n2026-01-06,1,A,7:00\n,,B,7:20"
    assert calls_of(from_text(tmp_path, text, date="2026-01-06")[0], "1")["A"].departure == 7 * 60
    with pytest.raises(InputError, match="2026-01-05 to 2026-01-06"):
        from_text(tmp_path, text, date="2026-02-01")


@pytest.mark.parametrize(
    "text", ["12345", "12345--", "1111100", "Mon-Fri", "mon to fri", "weekdays", "周一至周五", "1-5"]
)
def test_running_days(text):
    assert running_days(text) == {0, 1, 2, 3, 4}


def test_a_dash_in_a_week_is_not_a_range():
    assert running_days("----5-7") == {4, 6}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG.replace("06:34", "6.34pm?"), r"row 4, column 'arrival'.*not a time"),
        (LONG.replace("06:34", "06:04"), r"row 4: train '0101' goes back in time"),
        (LONG.replace("Cliff,06", "Cliff, North,06"), "row 4 has 5 cells"),
        (LONG.replace("0101,Ash", ",Ash"), "row 2, column 'train': the cell is empty"),
        (LONG.replace("Brook,06", '"Brook,06'), "row 3: a quotation mark"),
        (LONG.replace("station", "place"), "no header names"),
        (LONG.replace("24:17", "900:17"), "row 10: the time is past the limit"),
        (LONG.splitlines()[0], "no header names"),
        (table("1 A 12:55 B 1:05"), "row 3: .* 24-hour clock"),
        ("", "empty"),
    ],
)
def test_a_fault_is_named_with_its_row(text, message, tmp_path):
    with pytest.raises(InputError, match=f"timetable.csv: .*{message}"):
        from_text(tmp_path, text, strict=True)
