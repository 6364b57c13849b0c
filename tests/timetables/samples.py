"""One small made-up line, as a table, a GTFS feed and a pyETRC diagram."""

import io
import json
import zipfile
from pathlib import Path

import openpyxl

from rail_rescheduling_env import import_timetable
from rail_rescheduling_env.model.clock import format_time

# The express 0007 overtakes the local 0101 at Brook, and 0103 runs past midnight.
LONG = """train,station,arrival,departure
0101,Ash,06:00,06:02
0101,Brook,06:14,06:22
0101,Cliff,06:34,06:35
0101,Dale,06:47,06:49
0007,Ash,06:08,06:10
0007,Dale,06:36,06:38
0103,Brook,23:40,23:42
0103,Cliff,23:54,24:03
0103,Dale,24:15,24:17
"""
ROWS = [line.split(",") for line in LONG.splitlines()]

FEED = {
    "routes.txt": "route_id,route_short_name,route_type\nL,Local,2\nX,Express,101\nB,Bus,3\n",
    "trips.txt": "route_id,service_id,trip_id,trip_short_name\n"
    "L,week,t1,101\nX,week,t2,7\nL,week,t3,102\nB,week,t4,bus\nL,fair,t5,900\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20260105,20260130\n",
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20260107,2\nfair,20260107,1\nfair,20260109,1\n",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
    "A,Ash Central,50.0,8.0,\nA1,Platform one,50.0,8.0,A\nA2,Platform two,50.0,8.0,A\n"
    "Bs,Brook Southbound,50.1,8.0,\nBn,Brook Northbound,50.1,8.0,\nC,Cliff,50.2,8.0,\n"
    "Ds,Dale,50.4,8.0,\nDn,Dale,50.4,8.0,\n",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "t1,6:00:00,6:00:00,A1,1\nt1,06:10:00,06:18:00,Bs,2\nt1,06:48:00,06:48:00,Ds,10\nt1,,,C,9\n"
    "t2,06:07:00,06:07:00,A2,1\nt2,06:35:00,06:35:00,Ds,2\n"
    "t3,07:00:00,07:00:00,Dn,1\nt3,07:30:00,07:31:00,Bn,2\nt3,07:40:00,07:40:00,A1,3\n"
    "t4,08:00:00,08:00:00,A1,1\nt4,09:00:00,09:00:00,Ds,2\n"
    "t5,23:50:00,23:50:00,A1,1\nt5,24:30:00,24:30:00,Ds,2\n",
}


def diagram():
    def train(name, kind, *calls):
        timetable = [dict(zip(("zhanming", "ddsj", "cfsj"), call.split(), strict=True)) for call in calls]
        return {"checi": [name, name, ""], "type": kind, "sfz": "甲", "zdz": "丙", "timetable": timetable}

    def node(start, end, seconds):
        return {"fazhan": start, "daozhan": end, "interval": seconds, "start": 60, "stop": 120}

    return {
        "line": {
            "name": "试验线",
            "stations": [
                {"zhanming": "甲", "licheng": 0},
                {"zhanming": "乙", "licheng": 30, "tracks": ["3", "5"]},
                {"zhanming": "河口线路所", "licheng": 45},
                {"zhanming": "丙", "licheng": 60},
            ],
            "rulers": [
                {
                    "name": "快",
                    "different": False,
                    "nodes": [node("甲::高速场", "乙", 420), node("丙", "河口线路所", 240)],
                },
                {"name": "慢", "different": True, "nodes": [node("甲", "乙", 540)]},
            ],
        },
        "trains": [
            train("G1", "高速", "甲::高速场 08:00:00 08:00:00", "乙 08:10:20 08:10:20", "丙 08:22:40 08:22:40"),
            train(
                "D3",
                "动车组",
                "外 23:20:00 23:20:00",
                "甲 23:45:00 23:47:00",
                "乙 23:59:00 00:02:00",
                "丙 00:16:00 00:16:00",
            ),
            train("G2", "高速", "丙 09:00:00 09:00:00", "乙 09:12:00 09:14:00", "甲 09:26:00 09:26:00"),
        ],
    }


def write_feed(folder, **changes):
    """`changes` replaces files by their names without `.txt`; None removes one."""
    folder.mkdir(exist_ok=True)
    for name, text in (FEED | {f"{name}.txt": text for name, text in changes.items()}).items():
        if text is not None:
            (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def imported(source, *ends, **settings):
    """The instance and the report."""
    reports = []
    return import_timetable(source, *ends, name="line", report=reports.append, **settings), reports[0]


def from_text(folder, content, *ends, file="timetable.csv", **settings):
    if isinstance(content, dict):
        content, file = json.dumps(content, ensure_ascii=False), "line.pyetgr"
    (folder / file).write_bytes(content if isinstance(content, bytes) else content.encode())
    return imported(folder / file, *ends, **settings)


def table(*trains):
    """Each train is written `name station time station arrival-departure ...`."""
    rows = ["train,station,arrival,departure"]
    for name, *calls in map(str.split, trains):
        for station, times in zip(calls[::2], calls[1::2], strict=True):
            arrival, _, departure = times.partition("-")
            rows.append(f"{name},{station},{arrival},{departure or arrival}")
    return "\n".join(rows)


def calls_of(instance, name):
    return {call.station: call for train in instance.trains if train.name == name for call in train.calls}


def names(parts):
    return [part.name for part in parts]


AWKWARD = Path(__file__).parent / "awkward"
PLAIN = (AWKWARD / "plain.csv").read_text()
PLAIN_ROWS = [line.split(",") for line in PLAIN.splitlines()[1:]]
PLAIN_STOPS = {
    "101": "Ash 07:00 Beech 07:15-07:18 Cork 07:35-07:37 Dale 07:55",
    "103": "Ash 08:00 Beech 08:15-08:18 Cork 08:35-08:37 Dale 08:55",
}
PLAIN_TRAINS = [f"{name} {stops}" for name, stops in PLAIN_STOPS.items()]


def stops(instance):
    """Each train's stops, written as for `table`."""

    def stop(call):
        times = dict.fromkeys(map(format_time, (call.arrival, call.departure)))
        return f"{call.station} {'-'.join(times)}"

    return {train.name: " ".join(stop(call) for call in train.calls if call.track) for train in instance.trains}


def plain_with(header, write):
    """The plain timetable under another header. `write(train, station, arrival, departure)` gives a call's rows."""
    return "\n".join([header, *(write(*row) for row in PLAIN_ROWS)]) + "\n"


def workbook(**sheets):
    """Each sheet is given as CSV text."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def feed_of(folder, *trains, trips=None, **files):
    """A feed of trains written as for `table`, with no calendar. `trips` gives further columns by a train's place."""
    more = trips or {}
    columns = list(dict.fromkeys(column for values in more.values() for column in values))
    trip_rows = [",".join(["trip_id,trip_short_name,route_id,service_id", *columns])]
    time_rows = ["trip_id,stop_id,arrival_time,departure_time,stop_sequence"]
    for number, train in enumerate(trains):
        values = [more.get(number, {}).get(column, "") for column in columns]
        trip_rows.append(",".join([f"t{number},{train.split()[0]},R,all", *values]))
        for sequence, row in enumerate(table(train).splitlines()[1:]):
            time_rows.append(f"t{number},{row.partition(',')[2]},{sequence}")
    stop_ids = dict.fromkeys(row.split(",")[1] for row in time_rows[1:])
    usual = {
        "routes": "route_id,route_short_name,route_type\nR,Rail,2",
        "stops": "\n".join(["stop_id,stop_name", *(f"{stop},{stop}" for stop in stop_ids)]),
        "trips": "\n".join(trip_rows),
        "stop_times": "\n".join(time_rows),
        "calendar": None,
        "calendar_dates": None,
    }
    return write_feed(folder / "feed", **(usual | files))
