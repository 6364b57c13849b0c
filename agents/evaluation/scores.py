"""From runs to the figures that compare agents."""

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


class Score(NamedTuple):
    """One agent on one source. Gaps and shares are fractions; docs/benchmark.md defines each field."""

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


def score(source: str, runs: Sequence[Run], baseline: Sequence[Run], decision_seconds: np.ndarray) -> Score:
    """Seeds are averaged within a scenario first, since the scenario is what was sampled."""
    bounds = {run.scenario: run.lower_bound for run in runs}
    unproven = {run.scenario for run in runs if run.reference_z1 != run.lower_bound}
    regrets = [(run.z1 - run.lower_bound, run.scenario) for run in runs if run.z1 is not None]
    counts = Score(source, runs[0].agent, len(bounds), len(runs), len(runs) - len(regrets), len(unproven))
    if not regrets:
        return counts
    means, rivals = scenario_means(runs), scenario_means(baseline)
    z1, z2 = np.array(list(means.values())).T
    bound = np.array([bounds[scenario] for scenario in means], float)
    worst_regret, worst_scenario = max(regrets, key=lambda regret: regret[0])
    low, high = _interval(z1, bound)
    result = counts._replace(
        z1=float(z1.mean()),
        z2=float(z2.mean()),
        gap=_finite(_gap(z1.sum(), bound.sum())),
        gap_low=low,
        gap_high=high,
        regret=float((z1 - bound).mean()),
        optimal=sum(regret == 0 for regret, _ in regrets) / len(runs),
        worst_regret=worst_regret,
        worst_scenario=worst_scenario,
        seconds=float(np.mean([run.seconds for run in runs if run.seconds is not None])),
    )
    if pairs := [(mean, rivals[scenario]) for scenario, mean in means.items() if scenario in rivals]:
        wins, losses = sum(ours < theirs for ours, theirs in pairs), sum(ours > theirs for ours, theirs in pairs)
        result = result._replace(wins=wins, ties=len(pairs) - wins - losses, losses=losses)
    if decision_seconds.size:
        median, p99 = np.percentile(decision_seconds, [50, 99])
        result = result._replace(decision_median=float(median), decision_p99=float(p99))
    return result


def scenario_means(runs: Sequence[Run]) -> dict[str, tuple[float, float]]:
    """Each scenario's Z1 and Z2, as means over the seeds that finished."""
    scores: dict[str, list[tuple[int, int]]] = {}
    for run in runs:
        if run.z1 is not None and run.z2 is not None:
            scores.setdefault(run.scenario, []).append((run.z1, run.z2))
    return {
        scenario: (sum(z1 for z1, _ in seeds) / len(seeds), sum(z2 for _, z2 in seeds) / len(seeds))
        for scenario, seeds in scores.items()
    }


def _gap(total: np.ndarray, bound: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(total == bound, 0.0, total / bound - 1)


def _interval(z1: np.ndarray, bound: np.ndarray) -> tuple[float | None, float | None]:
    """The 95% percentile bootstrap over scenarios. Every agent is given the same resamples."""
    if len(z1) < 2:
        return None, None
    rng = np.random.default_rng(0)
    picks = (rng.integers(len(z1), size=len(z1)) for _ in range(RESAMPLES))
    totals, bounds = np.array([(z1[pick].sum(), bound[pick].sum()) for pick in picks]).T
    low, high = np.percentile(_gap(totals, bounds), [2.5, 97.5], method="inverted_cdf")
    return (None, None) if np.isinf(high) else (float(low), float(high))


def _finite(value: np.ndarray) -> float | None:
    return float(value) if np.isfinite(value) else None
