"""One day's trains are taken, however a file tells its days apart."""

import pytest
from samples import PLAIN, PLAIN_STOPS, PLAIN_TRAINS, feed_of, from_text, imported, names, stops, table, workbook

from rail_rescheduling_env import InputError
from rail_rescheduling_env.importers.readers.running_days import running_days

SUNDAY = table("901 Ash 7:30 Dale 8:25", "903 Ash 9:30 Dale 10:25", "905 Ash 11:30 Dale 12:25")


@pytest.mark.parametrize(
    "text",
    ["MTWTF--", "YYYYYNN", "Mo-Fr", "lundi au vendredi", "月～金", "평일", "daily except Sat, Sun", "Mon.-Fri."],
)
def test_working_days(text):
    assert running_days(text) == {0, 1, 2, 3, 4}


@pytest.mark.parametrize(
    ("week", "sunday"),
    [
        ("Weekdays", "Sundays and holidays"),
        ("Down Mon-Sat", "Down (Sun)"),
        ("Montag bis Freitag", "Sonntag"),
        ("平日", "土休日"),
        ("下行 周一至周五", "下行 周日"),
        ("평일", "주말"),
        ("Timetable", "Sunday"),
        ("2026-03-02", "2026-03-08"),
    ],
)
def test_a_sheet_for_each_day(week, sunday, tmp_path):
    book = workbook(**{sunday: SUNDAY, week: PLAIN})
    instance, report = from_text(tmp_path, book, file="book.xlsx")
    assert stops(instance) == PLAIN_STOPS
    assert f"sheet {sunday!r} (--" in report
    assert len(from_text(tmp_path, book, file="book.xlsx", weekday="sunday")[0].trains) == 3


def test_a_title_for_each_day(tmp_path):
    text = f"Mondays to Fridays\n{PLAIN}\nSundays\n{SUNDAY.replace('901', '101')}"
    assert stops(from_text(tmp_path, text)[0]) == PLAIN_STOPS
    assert names(from_text(tmp_path, text, weekday="Sun")[0].trains) == ["101", "903", "905"]


def test_sheets_whose_names_say_no_day(tmp_path):
    again = workbook(Summer=PLAIN, Winter=PLAIN.replace("07:", "06:"))
    instance, report = from_text(tmp_path, again, file="book.xlsx")
    assert stops(instance) == PLAIN_STOPS
    assert "sheet 'Winter' lists trains of an earlier sheet again" in report

    others = workbook(Arkisin=PLAIN, Pyhäisin=SUNDAY)
    instance, report = from_text(tmp_path, others, file="book.xlsx")
    assert len(instance.trains) == 5
    assert "choose with --sheet" in report.partition("Warnings")[2]
    assert stops(from_text(tmp_path, others, file="book.xlsx", sheets=["Arkisin"])[0]) == PLAIN_STOPS
    with pytest.raises(InputError, match="choose from Arkisin, Pyhäisin"):
        from_text(tmp_path, others, file="book.xlsx", sheets=["Sunday"])


NIGHT = [("Ash", 0, "23:35"), ("Beech", 0, "23:50"), ("Cork", 1, "00:10"), ("Dale", 1, "00:30")]


def nights(write, order=lambda rows: rows):
    """The same night train on three dates. `write(day, time)` gives its date and time cells."""
    rows = [(start + later, time, station) for start in (2, 3, 4) for station, later, time in NIGHT]
    return "\n".join(f"103,{station},{write(day, time)}" for day, time, station in order(rows))


@pytest.mark.parametrize(
    "text",
    [
        "train,station,date,time\n" + nights(lambda day, time: f"2026-03-0{day},{time}"),
        "train,station,Datum,Zeit\n" + nights(lambda day, time: f"0{day}.03.2026,{time}", sorted),
        "train,station,date,time\n" + nights(lambda day, time: f"3/{day}/2026,{time}"),
        "train,station,date,time\n" + nights(lambda day, time: f"{day}-Mar-2026,{time}"),
        "train,station,date,time\n" + nights(lambda day, time: f"2026030{day - (time < '12')},{time}"),
        "train,station,time\n" + nights(lambda day, time: f"2026-03-0{day}T{time}:00+01:00"),
    ],
    ids=["of each call", "sorted by time", "month first", "month named", "of setting out", "with the time"],
)
@pytest.mark.parametrize("date", [None, "2026-03-03"])
def test_a_train_over_midnight_on_several_dates(text, date, tmp_path):
    instance, _ = from_text(tmp_path, text, date=date)
    assert stops(instance) == {"103": "Ash 23:35 Beech 23:50 Cork 24:10 Dale 24:30"}


def test_a_version_for_each_season(tmp_path):
    text = (
        "train,valid from,valid to,station,time\n101,2026-01-01,2026-10-31,A,7:00\n,,,B,7:20\n"
        "101,2026-11-01,2026-12-31,A,9:00\n,,,B,9:20"
    )
    assert stops(from_text(tmp_path, text)[0]) == {"101": "A 07:00 B 07:20"}
    assert stops(from_text(tmp_path, text, date="2026-11-05")[0]) == {"101": "A 09:00 B 09:20"}


WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"


@pytest.mark.parametrize(
    ("calendar", "dates"),
    [
        ("all,1,1,1,1,1,1,1,20260302,20260329\nmore,0,0,0,0,1,0,0,20260302,20260329", ""),
        ("all,1,1,1,1,1,1,1,20260228,20260301\nall,1,1,1,1,1,0,0,20260302,20260306", "more,20260228,1"),
        ("all,1,1,1,1,1,1,1,20260302,20260329", "more,20260302,1\nmore,20260303,1\nmore,20260304,1"),
        ("all,1,1,1,1,1,1,1,20260302,20260329\nmore,1,1,1,1,1,1,1,20260401,20271231", ""),
        ("", "all,20260302,1\nall,20260303,1\nall,20260304,1\nmore,20260302,1"),
    ],
    ids=["on Fridays", "at a weekend", "in the first days", "a thin tail", "dates only"],
)
def test_a_feed_s_default_day_is_typical(calendar, dates, tmp_path):
    trips = "trip_id,trip_short_name,route_id,service_id\nt0,101,R,all\nt1,103,R,all\nt2,999,R,more"
    feed = feed_of(tmp_path, *PLAIN_TRAINS, "999 Ash 10:00 Dale 10:55")
    (feed / "trips.txt").write_text(trips)
    (feed / "calendar.txt").write_text(WEEK + calendar)
    (feed / "calendar_dates.txt").write_text("service_id,date,exception_type\n" + dates)
    assert stops(imported(feed)[0]) == PLAIN_STOPS
