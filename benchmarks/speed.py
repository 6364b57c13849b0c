"""Measure the environment's speed and memory, beside CartPole and Flatland. Prints the tables of docs/speed.md.

    python benchmarks/speed.py                          # everything but Flatland
    python benchmarks/speed.py --line my-line.json      # and a row for this line
    python benchmarks/speed.py --flatland               # and Flatland, installed into .venv-flatland
    python benchmarks/speed.py --only steps --env RailRescheduling-v1

Run it on an idle machine.
"""

import argparse
import multiprocessing
import os
import platform
import statistics
import subprocess
import sys
import time
import venv
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from rail_rescheduling_env import InputError, Instance, LineGenerator, load_instance
from rail_rescheduling_env.scenarios.suites import USUAL_DISTURBANCES

ID = "RailRescheduling-v0"
HERE = Path(__file__).parent
PARTS = ("steps", "ppo", "memory", "start")
POOLS = {"paper": 1, "medium": 64, "large": 16, "severe": 4}  # the lines of each size
ROUNDS = 3  # Every case is timed in each round, so that a slow moment does not fall on one alone.
FLATLAND = "flatland-rl==4.3.0"


class Column(NamedTuple):
    threads: int | None  # None for a single environment
    information: str = "full"
    decisions: str = "all"
    random: bool = False


COLUMNS = {
    "Single": Column(threads=None),
    "Batched": Column(threads=1),
    "2 threads": Column(threads=2),
    "Random": Column(threads=1, random=True),
    "Online": Column(threads=1, information="online"),
    "Contested": Column(threads=1, decisions="contested"),
}


class RandomActions:
    """Draws legal actions, each as likely as the next. It looks them up, so that drawing costs next to nothing."""

    DRAWS = 251  # They repeat after this many steps.
    CHOICES = 12  # Any number of legal actions divides this.

    def __init__(self, env: Any) -> None:
        self._is_batched = isinstance(env, gym.vector.VectorEnv)
        actions = env.single_action_space.n if self._is_batched else env.action_space.n
        self._bits = 1 << np.arange(actions, dtype=np.int8)
        self._all_legal = int(self._bits.sum())  # CartPole has no mask.
        self._choices = np.zeros((self._all_legal + 1, self.CHOICES), np.int64)
        for mask in range(1, self._all_legal + 1):
            self._choices[mask] = np.resize(np.flatnonzero(mask & self._bits), self.CHOICES)
        shape = (self.DRAWS, env.num_envs) if self._is_batched else self.DRAWS
        self._draws = cycle(np.random.default_rng(0).integers(self.CHOICES, size=shape))

    def __call__(self, info: dict[str, Any]) -> Any:
        mask = self._all_legal
        if "action_mask" in info:
            mask = info["action_mask"] @ self._bits
        return self._choices[mask, next(self._draws)]


class Stopwatch:
    """Steps one environment, single or batched. A reset is timed, and is not counted as a step."""

    CALLS = 50  # between two looks at the clock

    def __init__(self, env: Any, random: bool, least_calls: int = 0) -> None:
        self.env = env
        self.least_calls = least_calls
        self.steps = 0
        self.seconds = 0.0
        self._is_batched = isinstance(env, gym.vector.VectorEnv)
        self._random_actions = RandomActions(env) if random else None
        # An illegal action is replaced by the first legal one, so action 0 throughout is first come, first served.
        self._first_actions = np.zeros(env.num_envs, np.int64) if self._is_batched else 0
        _, self._info = env.reset(seed=0)
        self._step()

    def run(self, seconds: float) -> None:
        ends = time.perf_counter() + seconds
        calls = 0
        while time.perf_counter() < ends or calls < self.least_calls:
            for _ in range(self.CALLS):
                steps, spent = self._step()
                self.steps += steps
                self.seconds += spent
            calls += self.CALLS

    def _step(self) -> tuple[int, float]:
        """Returns the steps that were made, and the seconds that they took. Choosing the actions is not timed."""
        actions = self._first_actions
        if self._random_actions is not None:
            actions = self._random_actions(self._info)

        started = time.perf_counter()
        _, _, terminated, truncated, self._info = self.env.step(actions)
        if not self._is_batched and (terminated or truncated):
            _, self._info = self.env.reset()
        spent = time.perf_counter() - started

        if self._is_batched:
            return self.env.num_envs - np.count_nonzero(terminated), spent
        return 1, spent

    @property
    def rate(self) -> float:
        return self.steps / self.seconds


def lines_of(size: str) -> dict[str, Any]:
    """The environment's arguments for a size of suite."""
    if size == "paper":
        return {"instance": [load_instance("zhengxi")], "disturbances": USUAL_DISTURBANCES}
    family = LineGenerator.family(size)
    return {"instance": [family.line(seed) for seed in range(POOLS[size])], "disturbances": family.disturbances}


def episode_length(env_id: str, **arguments: Any) -> int:
    """The mean of five episodes of first come, first served."""
    env = gym.make(env_id, **arguments)
    steps = 0
    for seed in range(5):
        env.reset(seed=seed)
        terminated = False
        while not terminated:
            _, _, terminated, _, _ = env.step(0)
            steps += 1
    return steps // 5


def stopwatch_for(column: Column, source: dict[str, Any], args: argparse.Namespace) -> Stopwatch:
    if column.threads is None:
        env = gym.make(args.env, **source)
    else:
        settings = {"threads": column.threads, "information": column.information, "decisions": column.decisions}
        env = gym.make_vec(args.env, args.envs, **source, **settings)
    # The rounds cover a whole episode, so that no part of the day is left out.
    length = episode_length(args.env, **source, decisions=column.decisions)
    return Stopwatch(env, column.random, length // ROUNDS)


def measure_steps(sources: dict[str, dict[str, Any]], args: argparse.Namespace) -> None:
    single_pole = Stopwatch(gym.make("CartPole-v1"), random=True)
    batched_pole = Stopwatch(gym.make_vec("CartPole-v1", args.envs), random=True)
    watches = {
        name: {title: stopwatch_for(column, source, args) for title, column in COLUMNS.items()}
        for name, source in sources.items()
    }
    for _ in range(ROUNDS):
        for row in watches.values():
            for watch in (single_pole, batched_pole, *row.values()):
                watch.run(args.seconds / ROUNDS)

    rows = [[name, *(rounded(watch.rate) for watch in row.values())] for name, row in watches.items()]
    rows.append(["CartPole-v1", rounded(single_pole.rate), rounded(batched_pole.rate), *[""] * (len(COLUMNS) - 2)])
    print_table(["Steps a second", *COLUMNS], rows)

    first_row = next(iter(watches))
    rows = []
    for name, row in watches.items():
        ratios = [
            row["Single"].rate / single_pole.rate,
            row["Batched"].rate / batched_pole.rate,
            row["Random"].rate / batched_pole.rate,
            row["2 threads"].rate / row["Batched"].rate,
            watches[first_row]["Batched"].rate / row["Batched"].rate,
        ]
        rows.append([name, *(f"{ratio:.2f}" for ratio in ratios)])
    header = ["Ratios", "Single / CartPole", "Batched / CartPole", "Random / CartPole", "2 threads / 1"]
    print_table([*header, f"Cost of a step / {first_row}"], rows)


def measure_flatland(sources: dict[str, dict[str, Any]], args: argparse.Namespace) -> None:
    python = args.flatland / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(args.flatland, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", FLATLAND], check=True, stdout=sys.stderr)
    rows = []
    for name, source in sources.items():
        trains = round(statistics.mean(len(line.trains) for line in source["instance"]))
        command = [python, HERE / "flatland_speed.py", str(trains), str(args.seconds)]
        plain, tree = map(float, subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.split()[-2:])
        rows.append([f"{trains} trains, as {name}", *map(rounded, (plain, tree, tree * trains))])
    print_table(
        [FLATLAND, "Steps a second, no observation", "With tree observations", "Trains observed a second"], rows
    )


def measure_ppo(sources: dict[str, dict[str, Any]], args: argparse.Namespace) -> None:
    from rail_rescheduling_agents.learning.ppo_settings import PPOSettings

    rows = []
    for name, source in sources.items():
        if name not in ("large", "severe"):
            rows.append([name])
            for decisions in ("all", "contested"):
                rate, share = ppo_share(source, replace(PPOSettings(), decisions=decisions), 4 * args.seconds)
                rows[-1] += [rounded(rate), f"{share:.1%}"]
    columns = ["Steps a second, all decisions", "In the environment", "Steps a second, contested", "In the environment"]
    print_table(["MaskablePPO", *columns], rows)


def ppo_share(source: dict[str, Any], settings: Any, seconds: float) -> tuple[float, float]:
    """The steps a second of `train`'s learner, and the share of its time that goes on steps, resets and masks."""
    from stable_baselines3.common.vec_env import VecEnvWrapper

    from rail_rescheduling_agents.learning.fitting import torch_threads
    from rail_rescheduling_agents.learning.ppo import PPOLearner
    from rail_rescheduling_agents.learning.stage import Stage

    spent: list[float] = []

    def timed(function: Any, *arguments: Any, **named: Any) -> Any:
        started = time.perf_counter()
        answer = function(*arguments, **named)
        spent.append(time.perf_counter() - started)
        return answer

    class Timed(VecEnvWrapper):
        def reset(self) -> Any:
            return timed(self.venv.reset)

        def step_wait(self) -> Any:
            return timed(self.venv.step_wait)

        def env_method(self, *arguments: Any, **named: Any) -> Any:
            return timed(self.venv.env_method, *arguments, **named)

    stage = Stage(tuple(source["instance"]), source["disturbances"], ("full",), 0, seconds, (64, 64), lambda *_: 0)
    with torch_threads(settings.threads):
        learner = PPOLearner(None, stage, settings, fine_tuning=False)
        learner.model.env.venv = Timed(learner.model.env.venv)
        learner.learn(0)
        spent.clear()
        started = time.perf_counter()
        rollouts = 0
        elapsed = 0.0
        while elapsed < seconds:
            learner.learn(0)
            rollouts += 1
            elapsed = time.perf_counter() - started
    return rollouts * settings.rollout / elapsed, sum(spent) / elapsed


def measure_memory(args: argparse.Namespace) -> None:
    if not os.path.exists("/proc/self/statm"):
        print("Memory is measured on Linux only.\n")
        return
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        rows = process.submit(memory_rows, args.envs, args.long_steps).result()
    print_table(["Resident memory of the process", "MB"], rows)


def memory_rows(count: int, steps: int) -> list[list[str]]:
    def row(label: str) -> list[str]:
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return [label, f"{pages * os.sysconf('SC_PAGE_SIZE') / 1e6:.1f}"]

    Stopwatch(gym.make_vec(ID, 1, instance="medium"), False)
    rows = [row("Python, NumPy, Numba and one environment")]
    watch = Stopwatch(gym.make_vec(ID, count, instance="medium", pool=256), False)
    for goal in (steps // 100, steps):
        while watch.steps < goal:
            watch.run(0.01)
        rows.append(row(f"With {count:,} environments on 256 `medium` lines, after {goal:,} steps"))
    return rows


def measure_start() -> None:
    first_step = f"import gymnasium, rail_rescheduling_env; e = gymnasium.make({ID!r}); e.reset(); e.step(0)"
    commands = {
        "Python's start, import and first step": ["-c", first_step],
        "`rail-resched --help`": ["-m", "rail_rescheduling_agents.cli", "--help"],
    }

    def times(arguments: list[str]) -> Iterator[float]:
        for _ in range(4):
            started = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
            yield time.perf_counter() - started

    # The first run fills the compile cache.
    rows = [[name, f"{statistics.median(list(times(command))[1:]):.2f}"] for name, command in commands.items()]
    print_table(["Start, with a warm cache", "Seconds"], rows)


def rounded(rate: float) -> str:
    return f"{float(f'{rate:.3g}'):,.{0 if rate >= 100 else 1}f}"


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in (header, ["---", *["---:"] * (len(header) - 1)], *rows):
        print(f"| {' | '.join(row)} |")
    print(flush=True)


def processor() -> str:
    about = Path("/proc/cpuinfo").read_text().splitlines() if os.path.exists("/proc/cpuinfo") else []
    return next((line.partition(":")[2].strip() for line in about if line.startswith("model name")), platform.machine())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--line", action="append", default=[], metavar="FILE", help="an instance; repeatable")
    parser.add_argument("--size", action="append", choices=POOLS, help="only this size of suite; repeatable")
    parser.add_argument("--only", action="append", choices=PARTS, help="only this part; repeatable")
    parser.add_argument("--flatland", nargs="?", type=Path, const=HERE.parent / ".venv-flatland", metavar="VENV")
    parser.add_argument("--env", default=ID, help="whose steps to measure (default: %(default)s)")
    parser.add_argument("--envs", type=int, default=1024, help="in a batch (default: %(default)s)")
    parser.add_argument("--seconds", type=float, default=0.9, help="the least for each case (default: %(default)s)")
    parser.add_argument("--long-steps", type=int, default=3 * 10**7, help="for the memory (default: %(default)s)")
    args = parser.parse_args()
    if not (args.envs > 0 and args.seconds > 0 and args.long_steps > 0):
        parser.error("--envs, --seconds and --long-steps must be positive")
    try:
        lines: list[Instance] = [load_instance(path) for path in args.line]
    except InputError as error:
        parser.error(str(error))
    parts = args.only or PARTS
    sources = {size: lines_of(size) for size in args.size or POOLS}
    for path, line in zip(args.line, lines, strict=True):
        sources[Path(path).name] = {"instance": [line], "disturbances": USUAL_DISTURBANCES}
    print(f"{processor()}, {os.cpu_count()} cores; Python {platform.python_version()}, Gymnasium {gym.__version__}\n")
    if "steps" in parts:
        measure_steps(sources, args)
    if args.flatland:
        measure_flatland(sources, args)
    if "ppo" in parts:
        measure_ppo(sources, args)
    if "memory" in parts:
        measure_memory(args)
    if "start" in parts:
        measure_start()


if __name__ == "__main__":
    main()
