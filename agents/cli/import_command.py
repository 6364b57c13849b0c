"""`rail-resched import`: a timetable in, an instance file out."""

import argparse

_HEADWAYS = ("arrival_headway", "departure_headway", "following_headway")
_MINUTES = (*_HEADWAYS, "start_supplement", "stop_supplement", "track_clearance")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="a CSV, TSV or xlsx table, a GTFS folder or zip, or a .pyetgr")
    parser.add_argument("--out", required=True, metavar="FILE", help="the instance file to write (.json)")
    parser.add_argument("--name", help="the instance's name (default: that of the source)")
    parser.add_argument("--encoding", help="of text files, such as gbk or big5 (default: detected)")
    parser.add_argument("--verbose", action="store_true", help="list every train and station in the report")

    trains = parser.add_argument_group("which trains")
    trains.add_argument("--from", dest="origin", metavar="STATION", help="the first station, by name or id")
    trains.add_argument("--to", dest="destination", metavar="STATION", help="the last station")
    trains.add_argument("--date", metavar="YYYY-MM-DD", help="the day whose trains run (default: the busiest)")
    trains.add_argument("--weekday", metavar="DAY", help="in place of a date: monday to sunday")
    trains.add_argument("--route", action="append", default=[], help="a GTFS route; repeatable (default: all rail)")

    known = parser.add_argument_group("what you know of the line")
    known.add_argument("--stations", metavar="TABLE", help="station, and any of km, tracks, reserve_tracks, order")
    known.add_argument("--tracks", type=int, metavar="N", help="tracks at each station that no file gives a number")
    known.add_argument(
        "--priority",
        action="append",
        default=[],
        type=_priority,
        metavar="NAME=N",
        help="of a train type or a train; higher outranks lower; repeatable",
    )
    known.add_argument(
        "--reserve",
        type=_share,
        metavar="SHARE",
        help="of each run and dwell that can be made up (default 0.08, or 8%%)",
    )
    known.add_argument("--ruler", metavar="NAME", help="the pyETRC running-time ruler (default: the fullest)")
    known.add_argument("--headway", type=int, metavar="MIN", help="sets the three headways at once")
    for rule in _MINUTES:
        known.add_argument(f"--{rule.replace('_', '-')}", type=int, metavar="MIN")
    known.add_argument("--overtaking", choices=("priority", "any"), help="who may overtake (default priority)")


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env import InputError, import_timetable
    from rail_rescheduling_env.formats.files import require_other_file

    if not args.out.lower().endswith(".json"):
        raise InputError(f"{args.out}: an instance file's name ends in .json")
    require_other_file(args.out, [args.source, args.stations])
    rules = {} if args.headway is None else dict.fromkeys(_HEADWAYS, args.headway)
    rules |= {rule: getattr(args, rule) for rule in (*_MINUTES, "overtaking") if getattr(args, rule) is not None}
    reports: list[str] = []
    instance = import_timetable(
        args.source,
        args.origin,
        args.destination,
        date=args.date,
        weekday=args.weekday,
        routes=args.route,
        stations=args.stations,
        tracks=args.tracks,
        priorities=dict(args.priority),
        rules=rules,
        reserve=args.reserve,
        ruler=args.ruler,
        encoding=args.encoding,
        name=args.name,
        report=reports.append,
        verbose=args.verbose,
    )
    instance.save(args.out)
    print(*reports, f"Wrote {args.out}", sep="\n")
    return 0


def _priority(text: str) -> tuple[str, int]:
    name, _, rank = text.rpartition("=")
    if not name or not rank.strip().removeprefix("-").isdecimal():
        raise argparse.ArgumentTypeError(f"write NAME=N, as in Express=3, not {text!r}")
    return name.strip(), int(rank)


def _share(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write a share, as in 0.08 or 8%, not {text!r}") from None
