"""Make the table of docs/results.md: every agent on every suite.

    python benchmarks/results.py                                # every suite
    python benchmarks/results.py --line a.json --line b.json    # and a column for each of these lines
    python benchmarks/results.py --agent policy --suite medium  # only these cells; the others stay
    python benchmarks/results.py --table-only                   # run nothing

Scores are merged into benchmarks/results.json after each column. Every finished run is kept in `--runs`, so the
same command goes on after an interruption. After a change to an agent's code, give `--fresh`.
"""

import argparse
import os
import platform
import sys
from pathlib import Path
from typing import Any, NamedTuple

from rail_rescheduling_agents import evaluate
from rail_rescheduling_agents.cli.agent_arguments import add_worker_arguments
from rail_rescheduling_agents.evaluation.outputs import Evaluation
from rail_rescheduling_agents.evaluation.scores import Score
from rail_rescheduling_agents.evaluation.tables import as_markdown_text, duration, gap, interval, markdown_rows
from rail_rescheduling_env import InputError, load_instance
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.formats.fields import require_format
from rail_rescheduling_env.formats.files import read_json, write_json, write_text
from rail_rescheduling_env.scenarios.suites import SIZES

FORMAT = 1
ROOT = Path(__file__).parents[1]
START, END = "<!-- results:start -->", "<!-- results:end -->"
SUITE_COLUMNS = ("paper", "small/priority", "small/any", "medium", "large", "severe")
BUDGETS = {"paper": 1.0, "small": 0.05, "severe": 10.0}  # seconds for a timed search; 1 elsewhere
MILP_SECONDS = {"severe": 10.0}  # 60 elsewhere
UNLIMITED_SEARCHES = ("sspio", "lookahead", "rolling-milp")
LINE_SCENARIOS = 30
Cell = dict[str, Any]
Cells = dict[tuple[str, str, str], Cell]  # by information, agent and source


class Row(NamedTuple):
    agent: str
    information: str = "full"
    timed: bool = False

    @property
    def label(self) -> str:
        return self.agent + ", timed" * self.timed

    def runs_on(self, source: str) -> bool:
        """On `severe`, a search with no time limit takes too long, and online there is one at each piece of news."""
        return source != "severe" or self.timed or self.agent not in UNLIMITED_SEARCHES

    def entrant(self, source: str) -> str:
        if self.agent == "milp":
            return f"milp@{MILP_SECONDS.get(source, 60.0)}"
        if self.timed:
            return f"{self.agent}@{BUDGETS.get(source, 1.0)},seeds=1"
        return self.agent + "@seeds=1" * (self.information == "online")


ROWS = (
    *(Row(agent) for agent in ("random", "fcfs", "plan-order", "sspio", "policy")),
    *(Row(agent, timed=True) for agent in ("sspio", "ant-colony", "lookahead", "policy-search")),
    Row("milp"),
    *(Row(agent, "online") for agent in ("fcfs", "plan-order", "sspio", "lookahead", "rolling-milp", "policy")),
)

NOTES = """\
Each cell has the gap in total Z1 to the optimum with full information, its 95% interval, and the mean time for a
scenario. Online cells add the median and 99th percentile of the time for a decision. `<=` marks a gap to an
unproven bound, and `*` a cell with failed runs. A timed search has 0.05 s on `small`, 10 s on `severe` and 1 s
elsewhere; `milp` has 10 s on `severe` and 60 s elsewhere. The other agents have their default settings. With full
information, `random` and `sspio` run on three seeds; timed and online rows run on one. On `severe`, the searches
that have no time limit are left out. Where an optimum is unproven, `ref.` compares the total Z1 with that of the
reference schedules, the best that `milp` found."""


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    agents = list(dict.fromkeys(row.agent for row in ROWS))
    parser.add_argument("--agent", action="append", choices=agents, help="only this agent's rows; may be repeated")
    parser.add_argument("--skip", action="append", default=[], choices=agents, help="not this agent's; may be repeated")
    parser.add_argument("--suite", action="append", choices=[*SIZES, "none"], help="only this suite; may be repeated")
    parser.add_argument("--line", action="append", default=[], metavar="FILE", help="add a column for this line")
    parser.add_argument("--information", choices=("full", "online"), help="only these rows")
    parser.add_argument("--fresh", action="store_true", help="run again even where runs are kept")
    parser.add_argument("--table-only", action="store_true", help="write the table from the stored scores")
    parser.add_argument("--runs", type=Path, default=ROOT / "runs" / "results", metavar="FOLDER")
    parser.add_argument("--scores", type=Path, default=ROOT / "benchmarks" / "results.json", metavar="FILE")
    parser.add_argument("--page", type=Path, default=ROOT / "docs" / "results.md", metavar="FILE")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="also draw gap against time, with full information")
    add_worker_arguments(parser)
    return parser.parse_args(argv)


def main(argv: list[str] | None = None) -> int:
    args = parse_arguments(argv)
    cells = read_cells(args.scores)
    around_table(args.page)  # A fault in the page or in a line is better found before the work than after.
    sources: dict[str, Any] = {name: name for name in args.suite or SIZES if name != "none"}
    for line in map(load_instance, args.line):
        if line.name in {*sources, *SIZES}:
            raise InputError(f"two columns would be named {line.name!r}: give each line a name of its own")
        sources[line.name] = line.with_delays(())
    failed = False
    agents = set() if args.table_only else {*(args.agent or (row.agent for row in ROWS))} - {*args.skip}
    wanted = [row for row in ROWS if row.agent in agents]
    for information in [args.information] if args.information else ["full", "online"]:
        for name, source in sources.items():
            if rows := [row for row in wanted if row.information == information and row.runs_on(name)]:
                evaluation = measure(name, source, rows, args)
                print(evaluation, end="\n\n", flush=True)
                failed |= bool(evaluation.failures)
                cells = read_cells(args.scores) | {key(cell): cell for cell in cells_of(evaluation)}
                write_json(args.scores, {"format": FORMAT, "cells": list(cells.values())})
                write_table(args.page, cells)
    write_table(args.page, cells)
    if args.plot:
        write_plot(args.plot, cells)
    print(f"Wrote the table in {args.page}")
    return int(failed)


def measure(name: str, source: Any, rows: list[Row], args: argparse.Namespace) -> Evaluation:
    agents = {row.label: row.entrant(name) for row in rows}
    return evaluate(
        source,
        agents,
        information="online" if rows[0].information == "online" else "full",
        baseline="sspio" if "sspio" in agents else None,
        scenarios=None if isinstance(source, str) else LINE_SCENARIOS,
        out=args.runs / "".join(c if c.isalnum() else "-" for c in name),
        fresh=args.fresh,
        workers=args.workers,
        scheduler=args.scheduler,
    )


def cells_of(evaluation: Evaluation) -> list[Cell]:
    cells = []
    for score in evaluation.scores:
        runs = [run for run in evaluation.runs_on(score.source) if run.agent == score.agent and run.z1 is not None]
        reference = sum(run.reference_z1 or 0 for run in runs)
        more = {
            "proven": sum(run.status == "optimal" for run in runs),
            "over_reference": sum(run.z1 or 0 for run in runs) / reference - 1 if reference else None,
            "machine": machine(),
        }
        cells.append({"information": evaluation.information, **score._asdict(), **more})
    return cells


def key(cell: Cell) -> tuple[str, str, str]:
    return cell["information"], cell["agent"], cell["source"]


def read_cells(path: Path) -> Cells:
    if not path.exists():
        return {}
    with located(path):
        content = read_json(path)
        require_format(content, FORMAT, "a results")
    return {key(cell): cell for cell in content["cells"]}


def machine() -> str:
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if line.startswith("model name")] if info.exists() else []
    processor = names[0].partition(":")[2].strip() if names else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def columns_of(cells: Cells) -> list[str]:
    """The suites, with `small` as its two halves, and then the lines."""
    names = dict.fromkeys(cell["source"] for cell in cells.values())
    lines = [name for name in names if name not in SIZES and name not in SUITE_COLUMNS]
    return [name for name in SUITE_COLUMNS if name in names] + lines


def score_of(cell: Cell) -> Score:
    return Score._make(cell[field] for field in Score._fields)


def table(cells: Cells) -> str:
    counts, columns = {cell["source"]: cell["scenarios"] for cell in cells.values()}, columns_of(cells)
    rows = [["agent", *(f"{as_markdown_text(name)} ({counts[name]})" for name in columns)]]
    for row in ROWS:
        found = [cells.get((row.information, row.label, name)) for name in columns]
        if any(found):
            title = f"`{row.agent}`" + ", timed" * row.timed + ", online" * (row.information == "online")
            rows.append([title, *(cell_text(cell) if cell else "" for cell in found)])
    machines = "; ".join(dict.fromkeys(cell["machine"] for cell in cells.values()))
    return "\n".join([*markdown_rows(rows), "", NOTES, "", f"Measured on {machines}."]) if cells else ""


def cell_text(cell: Cell) -> str:
    score = score_of(cell)
    lines = [f"**{as_markdown_text(gap(score))}**"]
    if score.gap_high:
        lines.append(interval(score))
    if score.unproven and cell["over_reference"] is not None:  # A loose bound hides the differences between agents.
        lines.append(f"ref. {cell['over_reference']:+.1%}")
    lines.append(duration(score.seconds))
    if score.decision_median is not None:
        lines.append(f"{duration(score.decision_median)} / {duration(score.decision_p99)}")
    if score.agent == "milp":
        lines.append(f"{cell['proven']} proven")
    return "<br>".join(lines)


def around_table(page: Path) -> tuple[str, str]:
    """The page's text before and after the table. A page without the markers gets the table at its end."""
    text = page.read_text(encoding="utf-8") if page.exists() else "# Results\n"
    if START not in text and END not in text:
        return text.rstrip("\n") + "\n\n", "\n"
    if text.count(START) != 1 or text.count(END) != 1 or text.index(END) < text.index(START):
        raise InputError(f"{page}: the table needs one {START} and then one {END}")
    return text.partition(START)[0], text.partition(END)[2]


def write_table(page: Path, cells: Cells) -> None:
    before, after = around_table(page)
    write_text(page, f"{before}{START}\n{table(cells)}\n{END}{after}")


def write_plot(path: Path, cells: Cells) -> None:
    from rail_rescheduling_agents.evaluation.plot import plot_gap_against_time
    from rail_rescheduling_env.pictures import save_figure

    labels = [row.label for row in ROWS if row.information == "full"]
    found = {name: [cells.get(("full", label, name)) for label in labels] for name in columns_of(cells)}
    panels = {name: [score_of(cell) for cell in column if cell] for name, column in found.items() if any(column)}
    if not panels:
        raise InputError(f"{path}: there are no scores with full information to draw")
    save_figure(plot_gap_against_time(panels), path, dpi=150)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("\nFinished runs are kept. The same command goes on from there.", file=sys.stderr)
        sys.exit(130)
