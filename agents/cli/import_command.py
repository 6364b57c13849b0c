"""`rail-resched import`: a timetable in, an instance file out."""

import argparse

_HEADWAYS = ("arrival_headway", "departure_headway", "following_headway")
_MINUTES = {
    "arrival_headway": "between two arrivals at a station",
    "departure_headway": "between two departures from a station",
    "following_headway": "between two trains on the open line",
    "opposing_headway": "between opposing trains under single-line working",
    "start_supplement": "that starting from a stop adds to a run",
    "stop_supplement": "that stopping adds to a run",
    "track_clearance": "between two trains on one track",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="SOURCE", help="a table (CSV, xlsx, xls, ods), a GTFS folder or zip, a .pyetgr or a .trc"
    )
    parser.add_argument("--out", required=True, metavar="FILE", help="the instance file to write (.json)")
    parser.add_argument("--name", help="the instance's name (default: that of the source)")
    parser.add_argument("--verbose", action="store_true", help="list every train and station in the report")
    _add_reading(parser.add_argument_group("how to read the file"))
    _add_trains(parser.add_argument_group("which trains"))
    _add_line(parser.add_argument_group("what you know of the line"))


def _add_reading(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--column",
        action="append",
        default=[],
        type=_column,
        metavar="ROLE=HEADER",
        help="a header that is not recognised, as in train=Kurs; repeatable",
    )
    group.add_argument("--encoding", help="of text files, such as gbk or shift_jis (default: detected)")
    group.add_argument("--strict", action="store_true", help="refuse the file, rather than leave out a bad train")


def _add_trains(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--from", dest="origin", metavar="STATION", help="the first station, by name or id")
    group.add_argument("--to", dest="destination", metavar="STATION", help="the last station")
    group.add_argument(
        "--via", action="append", default=[], metavar="STATION", help="chooses among parallel lines; repeatable"
    )
    group.add_argument("--both-directions", action="store_true", help="also take the trains that run the other way")
    group.add_argument("--date", metavar="YYYY-MM-DD", help="the day whose trains run (default: a typical one)")
    group.add_argument("--weekday", metavar="DAY", help="in place of a date: monday to sunday")
    group.add_argument("--route", action="append", default=[], help="a GTFS route; repeatable (default: all rail)")
    group.add_argument("--sheet", action="append", default=[], help="a sheet of a workbook; repeatable (default: all)")


def _add_line(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--stations", metavar="TABLE", help="the stations' distances, tracks or order")
    group.add_argument("--tracks", type=int, metavar="N", help="for each direction, wherever no file gives a number")
    group.add_argument(
        "--priority",
        action="append",
        default=[],
        type=_priority,
        metavar="NAME=N",
        help="of a train type or a train; higher outranks lower; repeatable",
    )
    group.add_argument(
        "--reserve",
        type=_share,
        metavar="SHARE",
        help="of each run and dwell that can be made up (default 0.08, or 8%%)",
    )
    group.add_argument("--turnaround", type=int, metavar="MIN", help="the least time to form a train from another")
    group.add_argument(
        "--infer-turnarounds", action="store_true", help="guess which train forms which, where the file does not say"
    )
    group.add_argument("--ruler", metavar="NAME", help="the pyETRC running-time ruler (default: the fullest)")
    group.add_argument("--headway", type=int, metavar="MIN", help="sets the next three at once")
    for rule, meaning in _MINUTES.items():
        group.add_argument(f"--{rule.replace('_', '-')}", type=int, metavar="MIN", help=meaning)
    group.add_argument("--overtaking", choices=("priority", "any"), help="who may overtake (default priority)")


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env import InputError, import_timetable
    from rail_rescheduling_env.formats.files import require_other_file

    if not args.out.lower().endswith(".json"):
        raise InputError(f"{args.out}: an instance file's name ends in .json")
    require_other_file(args.out, [args.source, args.stations])
    reports: list[str] = []
    instance = import_timetable(
        args.source,
        args.origin,
        args.destination,
        via=args.via,
        both_directions=args.both_directions,
        date=args.date,
        weekday=args.weekday,
        routes=args.route,
        sheets=args.sheet,
        columns=dict(args.column),
        strict=args.strict,
        stations=args.stations,
        tracks=args.tracks,
        priorities=dict(args.priority),
        rules=_stated_rules(args),
        reserve=args.reserve,
        turnaround=args.turnaround,
        infer_turnarounds=args.infer_turnarounds,
        ruler=args.ruler,
        encoding=args.encoding,
        name=args.name,
        report=reports.append,
        verbose=args.verbose,
    )
    instance.save(args.out)
    print(*reports, f"Wrote {args.out}", sep="\n")
    return 0


def _stated_rules(args: argparse.Namespace) -> dict[str, int | str]:
    rules = {}
    if args.headway is not None:
        rules = dict.fromkeys(_HEADWAYS, args.headway)
    for rule in (*_MINUTES, "overtaking"):
        if getattr(args, rule) is not None:
            rules[rule] = getattr(args, rule)
    return rules


def _column(text: str) -> tuple[str, str]:
    role, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write ROLE=HEADER, as in train=Kurs, not {text!r}")
    return role, header


def _priority(text: str) -> tuple[str, int]:
    name, _, rank = text.rpartition("=")
    if not name or not rank.strip().removeprefix("-").isdecimal():
        raise argparse.ArgumentTypeError(f"write NAME=N, as in Express=3, not {text!r}")
    return name.strip(), int(rank)


def _share(text: str) -> float:
    try:
        if text.endswith("%"):
            return float(text[:-1]) / 100
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write a share, as in 0.08 or 8%, not {text!r}") from None
