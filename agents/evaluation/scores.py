"""From runs to the figures that compare agents. docs/benchmark.md defines each field."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

RESAMPLES = 2000


class Run(NamedTuple):
    """One agent on one scenario with one seed. A run that failed has an `error` and no scores."""

    source: str
    scenario: str
    overtaking: str
    agent: str
    seed: int
    reference_z1: int | None
    reference_z2: int | None
    lower_bound: int
    z1: int | None = None
    z2: int | None = None
    status: str = "failed"
    seconds: float | None = None
    error: str | None = None
    information: str = "full"
    illegal_actions: int = 0
    online_reference_z1: int | None = None  # that of rolling-milp


class Score(NamedTuple):
    """One agent on one source. Gaps and shares are fractions."""

    source: str
    agent: str
    scenarios: int
    runs: int
    failed: int
    unproven: int
    z1: float | None = None
    z2: float | None = None
    gap: float | None = None
    gap_low: float | None = None
    gap_high: float | None = None
    regret: float | None = None
    optimal: float | None = None
    worst_regret: int | None = None
    worst_scenario: str | None = None
    seconds: float | None = None
    wins: int | None = None
    ties: int | None = None
    losses: int | None = None
    decision_median: float | None = None
    decision_p99: float | None = None
    information: str = "full"
    illegal_actions: int = 0
    gap_to_best: float | None = None
    online_difference: float | None = None
    online_difference_low: float | None = None
    online_difference_high: float | None = None


class ScenarioMean(NamedTuple):
    """One agent's runs on one scenario. These compare as schedules do."""

    z1: float
    z2: float


def score(source: str, runs: Sequence[Run], baseline: Sequence[Run], decision_seconds: np.ndarray) -> Score:
    """Seeds are averaged within a scenario first, since the scenario is what was sampled."""
    finished = [run for run in runs if run.z1 is not None]
    result = Score(
        source=source,
        agent=runs[0].agent,
        scenarios=len({run.scenario for run in runs}),
        runs=len(runs),
        failed=len(runs) - len(finished),
        unproven=len({run.scenario for run in runs if run.reference_z1 != run.lower_bound}),
        information=runs[0].information,
        illegal_actions=sum(run.illegal_actions for run in runs),
    )
    if not finished:
        return result
    means = scenario_means(finished)
    result = _with_gaps(result, finished, means)
    result = _with_online_difference(result, finished, means)
    result = _with_wins(result, means, scenario_means(baseline))
    if decision_seconds.size:
        median, p99 = np.percentile(decision_seconds, [50, 99])
        result = result._replace(decision_median=float(median), decision_p99=float(p99))
    return result


def scenario_means(runs: Sequence[Run]) -> dict[str, ScenarioMean]:
    """For each scenario, the means over the seeds that finished."""
    scores: dict[str, list[tuple[int, int]]] = {}
    for run in runs:
        if run.z1 is not None and run.z2 is not None:
            scores.setdefault(run.scenario, []).append((run.z1, run.z2))
    return {scenario: ScenarioMean(*np.mean(seeds, axis=0).tolist()) for scenario, seeds in scores.items()}


def regret_of(run: Run) -> int:
    assert run.z1 is not None
    return run.z1 - run.lower_bound


def _with_gaps(result: Score, finished: list[Run], means: dict[str, ScenarioMean]) -> Score:
    bounds = {run.scenario: run.lower_bound for run in finished}
    z1 = np.array([mean.z1 for mean in means.values()])
    bound = np.array([bounds[scenario] for scenario in means], float)
    low, high = gap_interval(z1, bound)
    worst = max(finished, key=regret_of)
    return result._replace(
        z1=float(z1.mean()),
        z2=float(np.mean([mean.z2 for mean in means.values()])),
        gap=finite_gap(z1.sum(), bound.sum()),
        gap_low=low,
        gap_high=high,
        gap_to_best=finite_gap(z1.sum(), _total_of_best_known(finished)),
        regret=float((z1 - bound).mean()),
        optimal=sum(regret_of(run) == 0 for run in finished) / result.runs,
        worst_regret=regret_of(worst),
        worst_scenario=worst.scenario,
        seconds=float(np.mean([run.seconds or 0 for run in finished])),
    )


def _total_of_best_known(finished: list[Run]) -> int:
    """The agent's own schedules count too, so that the gap to the optimum is never less than the gap to this."""
    known: dict[str, list[int]] = {}
    for run in finished:
        known.setdefault(run.scenario, []).extend(z1 for z1 in (run.z1, run.reference_z1) if z1 is not None)
    return sum(map(min, known.values()))


def _with_online_difference(result: Score, finished: list[Run], means: dict[str, ScenarioMean]) -> Score:
    references = {run.scenario: run.online_reference_z1 for run in finished}
    if result.information != "online" or None in references.values():
        return result
    z1 = np.array([mean.z1 for mean in means.values()])
    reference = np.array([references[scenario] for scenario in means], float)
    low, high = gap_interval(z1, reference)
    return result._replace(
        online_difference=finite_gap(z1.sum(), reference.sum()),
        online_difference_low=low,
        online_difference_high=high,
    )


def _with_wins(result: Score, ours: dict[str, ScenarioMean], theirs: dict[str, ScenarioMean]) -> Score:
    shared = ours.keys() & theirs.keys()
    if not shared:
        return result
    wins = sum(ours[scenario] < theirs[scenario] for scenario in shared)
    losses = sum(ours[scenario] > theirs[scenario] for scenario in shared)
    return result._replace(wins=wins, ties=len(shared) - wins - losses, losses=losses)


def gap_interval(z1: np.ndarray, target: np.ndarray) -> tuple[float | None, float | None]:
    """The 95% percentile bootstrap of the gap. A scenario is drawn with both its figures, so the two stay paired."""
    if len(z1) < 2:
        return None, None
    rng = np.random.default_rng(0)  # Every agent is given the same resamples.
    totals = np.empty(RESAMPLES)
    targets = np.empty(RESAMPLES)
    for resample in range(RESAMPLES):
        drawn = rng.integers(len(z1), size=len(z1))
        totals[resample] = z1[drawn].sum()
        targets[resample] = target[drawn].sum()
    low, high = np.percentile(_gap(totals, targets), [2.5, 97.5], method="inverted_cdf")
    if np.isinf(high):
        return None, None
    return float(low), float(high)


def finite_gap(total: float, target: float) -> float | None:
    """How far `total` is above `target`, as a share of it. None if only the target is 0."""
    gap = _gap(np.array(total), np.array(target))
    return float(gap) if np.isfinite(gap) else None


def _gap(total: np.ndarray, target: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(total == target, 0.0, total / target - 1)
