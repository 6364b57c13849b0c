"""`rail-resched reproduce`: the paper's tables and figures from our solvers, beside the printed ones."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", default="runs/paper", metavar="FOLDER", help="for report.md and the figures (default: %(default)s)"
    )
    parser.add_argument("--figures", choices=("png", "svg", "pdf"), default="png", help="(default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of sspio and ant-colony (default: 0)")


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env.formats.files import write_text
    from rail_rescheduling_env.pictures import save_figure

    from ..paper.cases import solve_cases
    from ..paper.figures import paper_figures
    from ..paper.tables import paper_tables

    cases, folder = solve_cases(args.seed), Path(args.out)
    tables = paper_tables(cases)
    report = [f"# The paper reproduced (seed {args.seed})", *(table.as_markdown() for table in tables)]
    for name, caption, figure in paper_figures(cases):
        save_figure(figure, folder / f"{name}.{args.figures}")
        report += [f"## {caption}", f"![{caption}]({name}.{args.figures})"]
    write_text(folder / "report.md", "\n\n".join(report) + "\n")
    print(*(table.as_text() for table in tables), f"Wrote {folder / 'report.md'} and its three figures.", sep="\n\n")
    return 0
