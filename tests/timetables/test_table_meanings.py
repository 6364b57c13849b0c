"""Headers, units, times and layouts in other spellings and languages mean the same."""

import pytest
from samples import PLAIN, PLAIN_ROWS, PLAIN_STOPS, from_text, names, plain_with, stops, table

from rail_rescheduling_agents import solve
from rail_rescheduling_env import Delay, InputError, import_timetable
from rail_rescheduling_env.scenarios.delay_input import read_delays

BODY = PLAIN.partition("\n")[2]


def retimed(write, header="train,station,arrival,departure"):
    """`write(hour, minute)` gives each time."""

    def time(text):
        return write(int(text[:2]), int(text[3:]))

    return plain_with(header, lambda train, station, arr, dep: f"{train},{station},{time(arr)},{time(dep)}")


def events(header, arrival, departure, extra=""):
    return plain_with(
        header, lambda t, s, arr, dep: f"{t},{s},{arrival},{arr}{extra}\n{t},{s},{departure},{dep}{extra}"
    )


def named(header, write):
    return plain_with(f"{header},station,arrival,departure", lambda train, *rest: ",".join([write(train), *rest]))


NUMBER_OF = {"Ash": 1, "Beech": 2, "Cork": 3, "Dale": 4}
ONE_STOP_A_ROW = {
    "japanese": "列車番号,駅名,着時刻,発時刻\n" + BODY,
    "japanese, short": "列番,駅,着,発\n" + BODY,
    "korean": "열차 번호,정차역,도착시간,출발시간\n" + BODY,
    "german": "Zug-Nr.,Bahnhof,an,ab\n" + BODY,
    "french": "N° de train,Gare,Arrivée,Départ\n" + BODY,
    "spanish": "Tren,Estación,Llegada,Salida\n" + BODY,
    "number after name": named("Train,Number", lambda train: f"Coast Express,{train}"),
    "line and number": named("Train,No", lambda train: f"RE1,{train}"),
    "japanese name and number": named("列車名,列車番号", lambda train: f"のぞみ,{train}"),
    "id and number": named("trip_id,train_number", lambda train: f"x{train}y,{train}"),
    "stops are numbered": plain_with(
        "No.,Train,Station,Arr,Dep", lambda *row: ",".join([str(NUMBER_OF[row[1]]), *row])
    ),
    "quoted numbers": named("train", lambda train: f"'{train}'"),
    "days of the journey": named("train,Day", lambda train: f"{train},1"),
    "actual times too": plain_with(
        "train,station,Arrival (actual),Arrival (planned),dep", lambda t, s, arr, dep: f"{t},{s},{arr}:59,{arr},{dep}"
    ),
    "events as letters": events("train,station,A/D,time", "A", "D"),
    "events as a type": events("train,station,type,time", "ARR", "DEP"),
    "events in german": events("Zug,Bahnhof,Art,Zeit", "an", "ab"),
    "events in japanese": events("列車番号,駅名,着発,時刻", "着", "発"),
    "events in an unknown language": events("train,station,event,time", "saapuu", "lähtee"),
    "departures first": plain_with("train,station,event,time", lambda t, s, a, d: f"{t},{s},dep,{d}\n{t},{s},arr,{a}"),
    "events with one number": plain_with(
        "train,seq,station,event,time",
        lambda t, s, a, d: f"{t},{NUMBER_OF[s]},{s},arr,{a}\n{t},{NUMBER_OF[s]},{s},dep,{d}",
    ),
    "three digits": retimed(lambda h, m: f"{h}{m:02d}"),
    "six digits": retimed(lambda h, m: f"{h:02d}{m:02d}00"),
    "dotted": retimed(lambda h, m: f"{h:02d}.{m:02d}"),
    "dotted, as a number": retimed(lambda h, m: f"{h + m / 100:g}"),
    "french hours": retimed(lambda h, m: f"{h}h{m:02d}"),
    "korean hours": retimed(lambda h, m: f"오전 {h}시 {m:02d}분"),
    "apostrophes": retimed(lambda h, m: f"'{h:02d}:{m:02d}:00'"),
    "one apostrophe": retimed(lambda h, m: f"'{h:02d}{m:02d}"),
    "curly quotes": retimed(lambda h, m: f"“{h}:{m:02d}”"),
    "formula quotes": retimed(lambda h, m: f'="{h:02d}:{m:02d}"'),
    "utc": retimed(lambda h, m: f"2026-03-02T{h:02d}:{m:02d}:00.000Z"),
    "offset, no date": retimed(lambda h, m: f"{h:02d}:{m:02d}:00+0900"),
    "offset west": retimed(lambda h, m: f"2026-03-02 {h:02d}:{m:02d}:00-05:00"),
    "two offsets": retimed(lambda h, m: f"{h + (m == 55):02d}:{m:02d}:00+0{1 + (m == 55)}:00"),
    "day first": retimed(lambda h, m: f"02.03.2026 {h}:{m:02d}"),
    "minutes since midnight": retimed(lambda h, m: str(60 * h + m), "train,station,arrival (min),departure (min)"),
    "seconds since midnight": retimed(lambda h, m: str(3600 * h + 60 * m), "train,station,arrival_sec,departure_sec"),
    "zeros": PLAIN.replace("Ash,07:00", "Ash,0").replace("08:55,08:55", "08:55,0:00"),
    "a row twice": PLAIN.replace("101,Dale", "101,Beech,07:15,07:18\n101,Dale"),
    "two headers": "train,station,arr,dep\n"
    + "\n".join(",".join(row) for row in PLAIN_ROWS[:4])
    + "\ndep,arr,station,train\n"
    + "\n".join(",".join(row[::-1]) for row in PLAIN_ROWS[4:]),
}
GRIDS = {
    "no corner": ",,101,103\nAsh,d,07:00,08:00\nBeech,a,07:15,08:15\nBeech,d,07:18,08:18\nCork,a,07:35,08:35\n"
    "Cork,d,07:37,08:37\nDale,a,07:55,08:55",
    "event in the label": "Train,101,103\nAsh dep,7:00,8:00\nBeech arr,7:15,8:15\nBeech dep,7:18,8:18\n"
    "Cork (arr),7:35,8:35\nCork (dep),7:37,8:37\nDale arr,7:55,8:55",
    "no events": "Station,101,103\nAsh,7:00,8:00\nBeech,7:15,8:15\nBeech,7:18,8:18\nCork,7:35,8:35\n,7:37,8:37\n"
    "Dale,7:55,8:55",
    "pairs": "Station,101,103\nAsh,7:00,8:00\nBeech,7:15/7:18,8:15/8:18\nCork,7:35-7:37,8:35-8:37\nDale,7:55,8:55",
    "german": "km,Zug,,101,103\n,Gattung,,RE,RE\n"
    ",Verkehrstage,,täglich,Mo-Fr\n"
    "0,Ash,ab,7.00,8.00\n40,Beech,an,7.15,8.15\n"
    ",,ab,7.18,8.18\n,,Gleis,1,1\n85,Cork,an,7.35,8.35\n,,ab,7.37,8.37\n130,Dale,an,7.55,8.55\nFahrradmitnahme",
    "japanese": "列車番号,,101,103\n列車名,,海風,海風\n"
    "Ash,発,700,800\nBeech,着,715,815\n〃,発,718,818\nCork,着,735,835\n"
    "〃,発,737,837\nDale,着,755,855",
    "korean": "역명,구분,101,103\nAsh,출발,0700,0800\nBeech,도착,0715,0815\n,출발,0718,0818\nCork,도착,0735,0835\n"
    ",출발,0737,0837\nDale,도착,0755,0855",
    "hour left out": "车站,101,103\nAsh,7:00,8:00\nBeech,7:15,8:15\n,18,18\nCork,7:35,8:35\n,37,37\nDale,7:55,8:55",
    "named with the departure": "Station,,101,103\nAsh,dep,7:00,8:00\n,arr,7:15,8:15\nBeech,dep,7:18,8:18\n"
    ",arr,7:35,8:35\nCork,dep,7:37,8:37\nDale,arr,7:55,8:55",
    "read upwards": "Station,,101,103\nDale,arr,7:55,8:55\nCork,dep,7:37,8:37\n,arr,7:35,8:35\nBeech,dep,7:18,8:18\n"
    ",arr,7:15,8:15\nAsh,dep,7:00,8:00",
    "two pages": "Station,101\nAsh,7:00\nBeech,7:15/7:18\nCork,7:35/7:37\nDale,7:55\n\n"
    "Station,103\nAsh,8:00\nBeech,8:15/8:18\nCork,8:35/8:37\nDale,8:55",
    "stations across, four digits": "train,Ash,Beech,Cork,Dale\n101,0700,0715/0718,0735/0737,0755\n"
    "103,0800,0815/0818,0835/0837,0855",
    "stations across, in german": "Zug,Ash ab,Beech an,Beech ab,Cork an,Cork ab,Dale an\n"
    "101,7:00,7:15,7:18,7:35,7:37,7:55\n"
    "103,8:00,8:15,8:18,8:35,8:37,8:55",
    "stations across, two tables": "train,Ash,Beech,Cork,Dale\n101,7:00,7:15/7:18,7:35/7:37,7:55\n"
    "train,Dale,Cork,Beech,Ash\n103,8:55,8:35/8:37,8:15/8:18,8:00",
}
TABLES = ONE_STOP_A_ROW | GRIDS


@pytest.mark.parametrize("form", TABLES)
def test_it_reads_as_the_plain_timetable(form, tmp_path):
    instance, report = from_text(tmp_path, TABLES[form])
    assert stops(instance) == PLAIN_STOPS
    assert "Warnings" not in report


@pytest.mark.parametrize("form", [*GRIDS, "events in german", "japanese"])
def test_however_it_is_saved(form, tmp_path):
    text = "Winter timetable 2026\nAll times are local;;\n\n" + TABLES[form].upper().replace(",", ";")
    instance, _ = from_text(tmp_path, text.replace("\n", "\r\n").encode("utf-16"))
    assert stops(instance) == {name: calls.upper() for name, calls in PLAIN_STOPS.items()}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLES["korean"], "cp949"),
        (ONE_STOP_A_ROW["korean"], "cp949"),
        (TABLES["japanese"], "cp932"),
        (ONE_STOP_A_ROW["japanese"], "cp932"),
        (TABLES["japanese, short"], "cp932"),
        (TABLES["french"], "cp1252"),
    ],
    ids=range(6),
)
def test_a_code_page_is_told_from_the_headers(text, encoding, tmp_path):
    assert stops(from_text(tmp_path, text.encode(encoding))[0]) == PLAIN_STOPS


def test_trains_in_columns_pass_start_late_and_run_both_ways(tmp_path):
    text = (
        "Station,km,L1,X3,L5,U2\nType,,Local,Express,Local,Local\nAsh,0,7:00,8:00,,10:55\nBeech,40,7:15,|,9:15,10:40\n"
        "Cork,85,7:35,|,9:35,10:20\nDale,130,7:55,8:45,...,10:00"
    )
    instance, _ = from_text(tmp_path, text, both_directions=True)
    assert stops(instance)["X3"] == "Ash 08:00 Dale 08:45"
    assert stops(instance)["L5"] == "Beech 09:15 Cork 09:35"
    assert [(train.direction, train.priority) for train in instance.trains[1:]] == [("down", 2), ("down", 1), ("up", 1)]
    assert instance.stations[-1].km == 130


UNKNOWN = "Junan tunnus,Paikka,Saapuu,Lähtee\n" + BODY
ROLES = {"train": "junan tunnus", "station": "Paikka", "arrival": "Saapuu", "departure": "Lähtee"}


@pytest.mark.parametrize(
    "text",
    [
        UNKNOWN,
        UNKNOWN.replace("Junan tunnus", "train"),
        UNKNOWN.replace("Paikka", "station"),
        UNKNOWN.replace("Junan tunnus", "train").replace("Paikka", "station"),
        UNKNOWN.replace("Saapuu", "arr").replace("Lähtee", "dep"),
        "Junan tunnus,Ash,Beech\n101,7:00,7:15\n103,8:00,8:15",
    ],
    ids=range(6),
)
def test_unknown_headers_are_refused_with_the_way_out(text, tmp_path):
    with pytest.raises(InputError, match="--column ROLE=HEADER"):
        from_text(tmp_path, text)


def test_a_stated_header_takes_its_role(tmp_path):
    assert stops(from_text(tmp_path, UNKNOWN, columns=ROLES)[0]) == PLAIN_STOPS
    by_name, _ = from_text(tmp_path, TABLES["number after name"], columns={"train": "Train"})
    assert names(by_name.trains) == ["Coast Express", "Coast Express (2)"]
    odd_days = named("train,days", lambda train: f"{train},see note")
    assert stops(from_text(tmp_path, odd_days, columns={"days": ""})[0]) == PLAIN_STOPS


@pytest.mark.parametrize(
    ("columns", "message"), [({"trian": "train"}, "no role 'trian'"), ({"km": "Matka"}, "no table has a column headed")]
)
def test_a_stated_header_that_is_wrong(columns, message, tmp_path):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, PLAIN, columns=columns)


def test_an_unread_column_of_times_is_warned_of(tmp_path):
    _, report = from_text(tmp_path, PLAIN.replace("arrival", "Saapuu"))
    assert "--column arrival=Saapuu" in report.partition("Warnings")[2]


@pytest.mark.parametrize(
    ("header", "cell", "km"),
    [
        ("Distance [mi]", "50", 80.4672),
        ("miles", "50", 80.4672),
        ("distance_m", "50000", 50),
        ("Distance in metres", '"50,000"', 50),
        ("里程（米）", "50000", 50),
        ("Entfernung (Meter)", "50.000", 50),
        ("distance (cumulative)", "50", 50),
        ("distance", "50000 m", 50),
        ("km", "K50+250", 50.25),
    ],
)
def test_distances_in_any_unit(header, cell, km, tmp_path):
    text = f"train,station,time,{header}\n1,A,7:00,0\n1,B,7:40,{cell}"
    assert from_text(tmp_path, text)[0].stations[1].km == km
    (tmp_path / "stations.csv").write_text(f"station,{header}\nA,0\nB,{cell}")
    assert from_text(tmp_path, table("1 A 7:00 B 7:40"), stations=tmp_path / "stations.csv")[0].stations[1].km == km


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    return from_text(tmp_path_factory.mktemp("line"), PLAIN)[0]


@pytest.mark.parametrize(
    ("header", "cell", "event"),
    [
        ("Delay [sec]", "580", "departure"),
        ("delay_seconds", "600", "departure"),
        ("delaySeconds", "600", "departure"),
        ("晚点（秒）", "600", "departure"),
        ("Verspätung in Sekunden", "600", "departure"),
        ("지연(초)", "600", "departure"),
        ("delay", "600 s", "departure"),
        ("delay (m)", "+10", "departure"),
        ("minute(s)", "10", "departure"),
        ("delay (arrival)", "10", "arrival"),
    ],
)
def test_delays_in_any_unit(header, cell, event, line, tmp_path):
    (tmp_path / "delays.csv").write_text(f"train,station,{header}\n101,Beech,{cell}\n103,Cork,-120")
    assert read_delays(tmp_path / "delays.csv", line) == [Delay("101", "Beech", event, 10)]


@pytest.mark.parametrize("unit", ["ticks", "10 s"])
def test_a_unit_that_is_not_known_is_refused(unit, line, tmp_path):
    (tmp_path / "delays.csv").write_text(f"train,station,delay ({unit})\n101,Beech,6")
    with pytest.raises(InputError, match=f"unit '{unit}' is not known"):
        read_delays(tmp_path / "delays.csv", line)


@pytest.mark.parametrize(
    ("train", "expected"),
    [
        ("1 A 23:40 B 0:00 C 0:20", "A 23:40 B 24:00 C 24:20"),
        ("1 A 0:00 B 0:20", "A 00:00 B 00:20"),
        ("1 A 23:30 B 23:58-0:00", "A 23:30 B 23:58-24:00"),
        ("1 A 0:00-23:30 B 0:00", "A 23:30 B 24:00"),
        ("1 A 17:00 B 0:00 C 17:40", "A 17:00 C 17:40"),
        ("1 A 0:00-23:10 B 23:50-0:00", "A 23:10 B 23:50"),
    ],
)
def test_a_zero_is_midnight_only_where_midnight_fits(train, expected, tmp_path):
    assert stops(from_text(tmp_path, table(train))[0]) == {"1": expected}


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_schedule_that_we_wrote_imports_again(ending, tmp_path):
    text = table("=1+1 -A 7:00 's-Berg 7:20 @C 7:40", "+2 -A 8:00 @C 8:35").replace("'s", "''s")
    instance, _ = from_text(tmp_path, text)
    assert names(instance.stations) == ["-A", "'s-Berg", "@C"]
    solve(instance, "plan-order").save(tmp_path / f"schedule.{ending}")
    assert stops(import_timetable(tmp_path / f"schedule.{ending}", report=None)) == stops(instance)
