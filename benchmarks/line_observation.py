"""Measure the speed and memory of `observation="line"`. Prints the tables of docs/line-observation.md.

    python benchmarks/line_observation.py

Run it on an idle machine.
"""

import argparse
import os
import tracemalloc
from typing import Any

import gymnasium as gym
import numpy as np
from speed import ROUNDS, Stopwatch, episode_length, lines_of, print_table, processor, rounded

ID = "RailRescheduling-v1"
HORIZON = (15, 120)
# The lines, the horizon, and by how much the batch is smaller: a day on a large line takes thousands of steps.
CASES = [("medium", None, 1), ("medium", HORIZON, 1), ("large", HORIZON, 4)]
CALL_ROWS = (100, 400, 1600)


def make_batch(count: int, source: dict[str, Any], **arguments: Any) -> gym.vector.VectorEnv:
    return gym.make_vec(ID, count, observation="line", **source, **arguments)


def measure_speed(sources: dict[str, dict[str, Any]], count: int, seconds: float) -> None:
    """Each case is timed in turns with CartPole, over at least one episode of first come, first served."""
    rows = []
    for size, horizon, divisor in CASES:
        envs = max(1, count // divisor)
        source = sources[size]
        batches = [make_batch(envs, source, horizon=horizon, threads=threads) for threads in (1, 2)]
        least_calls = episode_length(ID, **source) // ROUNDS
        watches = [Stopwatch(batch, False, least_calls) for batch in batches]
        cartpole = Stopwatch(gym.make_vec("CartPole-v1", count), True)
        for _ in range(ROUNDS):
            for watch in (cartpole, *watches):
                watch.run(seconds / ROUNDS)
        call_rows = batches[0].single_observation_space["calls"].shape[0]
        rates = [rounded(watch.rate) for watch in watches]
        ratios = [f"{watch.rate / cartpole.rate:.3f}" for watch in watches]
        rows.append([f"`{size}`", str(horizon or "none"), f"{envs:,}", f"{call_rows:,}", *rates, *ratios])
    header = ["Lines", "Horizon", "Batch", "Rows of `calls`", "Steps a second", "With 2 threads"]
    print_table([*header, "Over CartPole", "With 2 threads"], rows)


def measure_memory(source: dict[str, Any], count: int) -> None:
    """The most that one step allocates."""
    rows = []
    for call_rows in CALL_ROWS:
        batch = make_batch(count, source, shapes={"calls": call_rows})
        batch.reset(seed=0)
        actions = np.zeros(count, int)
        batch.step(actions)
        tracemalloc.start()
        observations = batch.step(actions)[0]
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        shown = observations["call_mask"].sum(axis=1).mean()
        rows.append([f"{call_rows:,}", f"{shown:,.0f}", f"{peak / count / 1000:.1f}"])
    print_table(["Rows of `calls`, on `large` lines", "Calls shown", "kB for each environment"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--envs", type=int, default=1024, help="in a batch (default: %(default)s)")
    parser.add_argument("--seconds", type=float, default=1.5, help="the least for each case (default: %(default)s)")
    args = parser.parse_args()
    if not (args.envs > 0 and args.seconds > 0):
        parser.error("--envs and --seconds must be positive")
    sources = {size: lines_of(size) for size in ("medium", "large")}
    print(f"{processor()}, {os.cpu_count()} cores; Gymnasium {gym.__version__}\n")
    measure_speed(sources, args.envs, args.seconds)
    measure_memory(sources["large"], args.envs)


if __name__ == "__main__":
    main()
