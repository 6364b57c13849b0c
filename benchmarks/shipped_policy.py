"""Train the policy that is shipped as `agents/learning/data/policy.npz`. docs/policy.md explains the method.

    python benchmarks/shipped_policy.py --out runs/shipped

The stage is timed, so a rebuild gives a similar policy and not the same weights.
After an interruption, `rail-resched train --resume runs/shipped` goes on.
"""

import argparse

from rail_rescheduling_agents import train
from rail_rescheduling_env import Disturbances

# Generated lines alone, of each family this many. No real line and no line of a suite is among them.
POOLS = {
    "short": 1300,
    "short-two-way": 450,
    "mixed": 250,
    "corridor": 650,
    "medium": 150,
    "blocked": 100,
    "two-way": 250,
    "large": 20,
}
DISTURBANCES = Disturbances(
    count=(1, 4),
    median=20,
    sigma=0.85,
    closure_chance=0.15,
    estimate_noise=0.3,
    blockages=(0, 1),
    speed_limits=(0, 1),
    single_lines=(0, 1),
    disruption_median=45,
    disruption_sigma=0.9,
    longest_disruption=180,
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", default="runs/shipped", help="the run's folder (default: %(default)s)")
    parser.add_argument("--minutes", type=float, default=85, help="(default: %(default)s)")
    args = parser.parse_args()
    path = train(
        list(POOLS),
        pool=list(POOLS.values()),
        disturbances=DISTURBANCES,
        env_id="RailRescheduling-v1",
        information="both",
        stages="improve",
        hidden=(192, 96),
        validation=800,
        minutes=args.minutes,
        out=args.out,
    )
    print(path)


if __name__ == "__main__":
    main()
