"""Make the tables of docs/results.md: every agent on every suite.

    python benchmarks/results.py                                # every suite
    python benchmarks/results.py --line a.json --line b.json    # and a column for each of these lines
    python benchmarks/results.py --agent policy --suite medium  # only these cells; the others stay
    python benchmarks/results.py --table-only                   # run nothing

Each scenario's Z1 is merged into benchmarks/results.json after each column. The tables compare those with the suites'
present references. Every finished run is kept in `--runs`, so the same command goes on after an interruption.
"""

import argparse
import os
import platform
import sys
from pathlib import Path
from typing import Any, NamedTuple

from results_page import ROWS, ResultRow, StoredResults, around_tables, write_page, write_plot

from rail_rescheduling_agents import evaluate
from rail_rescheduling_agents.cli.agent_arguments import add_worker_arguments
from rail_rescheduling_agents.evaluation.outputs import Evaluation
from rail_rescheduling_agents.evaluation.scores import scenario_means
from rail_rescheduling_env import InputError, load_instance
from rail_rescheduling_env.scenarios.references import ONLINE_AGENT
from rail_rescheduling_env.scenarios.suites import SIZES

ROOT = Path(__file__).parents[1]
LINE_SCENARIOS = 30
ONLINE_SECONDS = 2


class TimeLimits(NamedTuple):
    search: float
    milp: float


USUAL_LIMITS = TimeLimits(search=0.2, milp=10)
# Where `milp` would seldom end with a proof, it has the time of the searches.
LIMITS = {
    "small": TimeLimits(search=0.05, milp=10),
    "large": TimeLimits(search=1, milp=10),
    "blocked": TimeLimits(search=1, milp=1),
    "two-way": TimeLimits(search=1, milp=1),
    "beijing-tianjin": TimeLimits(search=1, milp=1),
    "severe": TimeLimits(search=5, milp=5),
}
TOO_SLOW_ON_SEVERE = ("sspio", "lookahead")  # with no time limit


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    agents = list(dict.fromkeys(row.agent for row in ROWS))
    parser.add_argument("--agent", action="append", choices=agents, help="only this agent's rows; may be repeated")
    parser.add_argument("--skip", action="append", default=[], choices=agents, help="not this agent's; may be repeated")
    parser.add_argument("--suite", action="append", choices=[*SIZES, "none"], help="only this suite; may be repeated")
    parser.add_argument("--line", action="append", default=[], metavar="FILE", help="add a column for this line")
    parser.add_argument("--information", choices=("full", "online"), help="only these rows")
    parser.add_argument("--only", choices=("timed", "untimed"), help="only the rows with a time limit, or without")
    parser.add_argument("--no-times", action="store_true", help="record only the scores, as on a busy machine")
    parser.add_argument("--fresh", action="store_true", help="run again even where runs are kept")
    parser.add_argument("--table-only", action="store_true", help="write the tables from the stored scores")
    parser.add_argument("--runs", type=Path, default=ROOT / "runs" / "results", metavar="FOLDER")
    parser.add_argument("--scores", type=Path, default=ROOT / "benchmarks" / "results.json", metavar="FILE")
    parser.add_argument("--page", type=Path, default=ROOT / "docs" / "results.md", metavar="FILE")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="also draw gap against time, with full information")
    add_worker_arguments(parser)
    return parser.parse_args(argv)


def main(argv: list[str] | None = None) -> int:
    args = parse_arguments(argv)
    stored = StoredResults.read(args.scores)
    around_tables(args.page)  # A fault in the page or in a line is better found before the work than after.
    failed = False
    for name, source in sources_of(args).items():
        rows = [row for row in ROWS if is_wanted(row, args) and runs_on(row, name)]
        if rows:
            evaluation = measure(name, source, rows, args)
            print(evaluation, end="\n\n", flush=True)
            failed |= bool(evaluation.failures)
            stored = StoredResults.read(args.scores)
            add_results(stored, name, evaluation, with_times=not args.no_times)
            stored.write(args.scores)
    write_page(args.page, stored)
    if args.plot:
        write_plot(args.plot, stored)
    print(f"Wrote the tables in {args.page}")
    return int(failed)


def sources_of(args: argparse.Namespace) -> dict[str, Any]:
    sources: dict[str, Any] = {name: name for name in args.suite or SIZES if name != "none"}
    for line in map(load_instance, args.line):
        if line.name in {*sources, *SIZES}:
            raise InputError(f"two columns would be named {line.name!r}: give each line a name of its own")
        sources[line.name] = line.with_delays((), disruptions=())
    return sources


def is_wanted(row: ResultRow, args: argparse.Namespace) -> bool:
    if args.table_only or row.agent in args.skip:
        return False
    if args.agent and row.agent not in args.agent:
        return False
    kind = "timed" if row.timed else "untimed"
    return args.information in (None, row.information) and args.only in (None, kind)


def runs_on(row: ResultRow, source: str) -> bool:
    if row.agent == ONLINE_AGENT:
        return source not in SIZES  # A suite stores these scores.
    return source != "severe" or row.timed or row.agent not in TOO_SLOW_ON_SEVERE


def agent_text(row: ResultRow, source: str) -> str:
    limits = LIMITS.get(source, USUAL_LIMITS)
    settings = f"information={row.information},seeds=1"
    if not row.timed:
        return f"{row.agent}@{settings}"
    seconds = {"milp": limits.milp, ONLINE_AGENT: ONLINE_SECONDS}.get(row.agent, limits.search)
    return f"{row.agent}@{seconds},{settings}"


def measure(name: str, source: Any, rows: list[ResultRow], args: argparse.Namespace) -> Evaluation:
    # Runs whose times are not to be trusted are kept apart, so that no later command takes them for timed ones.
    folder = "".join(c if c.isalnum() else "-" for c in name) + ("-no-times" if args.no_times else "")
    return evaluate(
        source,
        {row.key: agent_text(row, name) for row in rows},
        baseline=None,
        scenarios=None if name in SIZES else LINE_SCENARIOS,
        reference_time_limit=USUAL_LIMITS.milp,
        out=args.runs / folder,
        fresh=args.fresh,
        workers=args.workers,
        scheduler=args.scheduler,
    )


def add_results(stored: StoredResults, source: str, evaluation: Evaluation, with_times: bool) -> None:
    """A row with a failed run is not stored, since its figures would be of other scenarios than the rest."""
    if source not in SIZES:
        runs = {run.scenario: run for run in evaluation.runs}.values()
        stored.lines[source] = {
            "best_z1": [run.reference_z1 for run in runs],
            "best_z2": [run.reference_z2 for run in runs],
            "lower_bound": [run.lower_bound for run in runs],
        }
    limits = {entrant.label: entrant.time_limit for entrant in evaluation.entrants}
    for score in evaluation.scores:
        if score.failed or score.source == "small":  # That suite is shown as its two halves.
            continue
        means = scenario_means([run for run in evaluation.runs_on(score.source) if run.agent == score.agent])
        cell = {"row": score.agent, "source": score.source, "time_limit": limits[score.agent], "z2": score.z2}
        if with_times:
            cell |= {"seconds": score.seconds, "decision_p99": score.decision_p99, "machine": machine()}
        stored.cells[score.agent, score.source] = cell | {"z1": [round(mean.z1) for mean in means.values()]}


def machine() -> str:
    processor = platform.machine()
    info = Path("/proc/cpuinfo")
    if info.exists():
        for line in info.read_text().splitlines():
            if line.startswith("model name"):
                processor = line.partition(":")[2].strip()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("\nFinished runs are kept. The same command goes on from there.", file=sys.stderr)
        sys.exit(130)
