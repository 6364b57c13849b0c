"""Train plain MaskablePPO from scratch on `medium` with three seeds, and draw the curves of docs/training.md.

    python benchmarks/ppo_curves.py

Each run takes one core. The same command goes on after an interruption. After a change to the code, give `--fresh`.
"""

import argparse
import csv
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from rail_rescheduling_agents import train
from rail_rescheduling_env.pictures import plot_learning_curves, save_figure

SEEDS = (0, 1, 2)


def run_seed(seed: int, args: argparse.Namespace) -> Path:
    folder = args.runs / f"seed-{seed}"
    if (folder / "config.json").exists() and not args.fresh:
        train(resume=folder, steps=args.steps, progress=False)
    else:
        train("medium", out=folder, steps=args.steps, seed=seed, fresh=True, progress=False)
    return folder


def summary(seed: int, folder: Path) -> str:
    with open(folder / "progress.csv", newline="") as file:
        points = [(float(row["seconds"]), float(row["z1"]) / float(row["fcfs_z1"])) for row in csv.DictReader(file)]
    behind = max((place for place, (_, ratio) in enumerate(points) if ratio >= 1), default=-1)
    ahead = f"{points[behind + 1][0]:.0f} s" if behind + 1 < len(points) else "never"
    seconds, last = points[-1]
    return f"| {seed} | {ahead} | {min(ratio for _, ratio in points):.1%} | {last:.1%} | {seconds:.0f} s |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--steps", type=int, default=1_000_000, help="for each seed (default: %(default)s)")
    parser.add_argument("--workers", type=int, default=1, help="runs at a time (default: %(default)s)")
    parser.add_argument("--runs", type=Path, default=Path("runs/ppo-curves"), help="(default: %(default)s)")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "docs/images/ppo-curves.png")
    parser.add_argument("--fresh", action="store_true", help="train again even where runs are kept")
    args = parser.parse_args()
    with ProcessPoolExecutor(args.workers) as workers:
        folders = dict(zip(SEEDS, workers.map(partial(run_seed, args=args), SEEDS), strict=True))
    ax = plot_learning_curves({f"seed {seed}": folder for seed, folder in folders.items()})
    save_figure(ax.figure, args.out)
    print("| Seed | Below `fcfs` from | Best Z1, over `fcfs` | Last | Time |\n| ---: | ---: | ---: | ---: | ---: |")
    print("\n".join(summary(seed, folder) for seed, folder in folders.items()))


if __name__ == "__main__":
    main()
