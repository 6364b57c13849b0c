"""`rail-resched reproduce`: the paper's tables and figures from our solvers, beside the printed ones."""

import argparse
from pathlib import Path

TERMS = "Z1 is the weighted delay in minutes, and Z2 the cost of the tracks used. Schedules compare by Z1, then Z2."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", default="runs/paper", metavar="FOLDER", help="for report.md and the figures (default: %(default)s)"
    )
    parser.add_argument("--figures", choices=("png", "svg", "pdf"), default="png", help="(default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of sspio and ant-colony (default: 0)")


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env.formats.files import write_text
    from rail_rescheduling_env.pictures import save_figure

    from ..paper.cases import solve_harder_cases, solve_paper_cases
    from ..paper.figures import paper_figures
    from ..paper.tables import paper_tables

    folder = Path(args.out)
    cases = solve_paper_cases(args.seed)
    tables = paper_tables(cases)
    report = [
        f"# The paper reproduced (seed {args.seed})",
        TERMS,
        *(table.as_markdown() for table in tables),
    ]
    for drawn in paper_figures(cases[4], solve_harder_cases(args.seed)):
        file_name = f"{drawn.name}.{args.figures}"
        save_figure(drawn.figure, folder / file_name)
        report += [f"## {drawn.title}", drawn.note, f"![{drawn.title}]({file_name})"]
    write_text(folder / "report.md", "\n\n".join(report) + "\n")

    print(TERMS, *(table.as_text() for table in tables), sep="\n\n")
    print(f"\nWrote {folder / 'report.md'} and its three figures.")
    return 0
