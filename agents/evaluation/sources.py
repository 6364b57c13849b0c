"""Where the scenarios come from: suites, scenario files, and lines on which delays are drawn."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, cast

from rail_rescheduling_env import InputError, Instance, load_instance
from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.formats.files import PathName
from rail_rescheduling_env.model.loading import BUILT_IN
from rail_rescheduling_env.model.validation import require_whole
from rail_rescheduling_env.scenarios.disturbances import Disturbances, require_split
from rail_rescheduling_env.scenarios.generator import FAMILIES, LineGenerator
from rail_rescheduling_env.scenarios.suites import SIZES, USUAL_DISTURBANCES, Reference, Suite, load_suite

Origin = PathName | Instance | LineGenerator | Suite
Origins = Origin | Iterable[Origin]

DRAWN = 20
MAX_DRAWN = 100_000


class Source(NamedTuple):
    """Scenarios that are scored together. A reference is None until it has been solved."""

    name: str
    scenarios: tuple[Instance, ...]
    references: tuple[Reference | None, ...]
    suite_version: int | None = None


def sources_of(origins: Origins, count: int | None, split: str, disturbances: Disturbances | None) -> list[Source]:
    """A source for each suite, line and generator, and one for all the instances that have their own delays."""
    if count is not None:
        require_whole("the number of scenarios", count, 1, MAX_DRAWN)
    require_split(split)
    sources, given = [], []
    for origin in listed(origins):
        found = _find(origin, split, disturbances)
        if isinstance(found, Suite):
            sources.append(_frozen(found, count))
        elif isinstance(found, Instance) and found.delays and disturbances is None:
            given.append(found)
        else:
            sources.append(_drawn(found, count or DRAWN, split, disturbances))
    if given:
        names = _distinct([scenario.name for scenario in given])
        renamed = tuple(s.with_delays(s.delays, name=name) for s, name in zip(given, names, strict=True))
        sources.append(Source(names[0] if len(given) == 1 else "scenarios", renamed, (None,) * len(given)))
    if not sources:
        raise InputError("there is nothing to evaluate on: give a suite, a line or scenario files")
    return [s._replace(name=name) for s, name in zip(sources, _distinct([s.name for s in sources]), strict=True)]


def listed(origins: Origins) -> list[Origin]:
    if isinstance(origins, Iterable) and not isinstance(origins, str | Suite | dict):
        return list(origins)
    return [cast(Origin, origins)]


def _find(origin: Origin, split: str, disturbances: Disturbances | None) -> Suite | LineGenerator | Instance:
    if isinstance(origin, Suite | LineGenerator):
        return origin
    if isinstance(origin, str) and origin not in BUILT_IN:
        frozen = split == "test" and disturbances is None
        if origin in FAMILIES and not (frozen and origin in SIZES):
            return FAMILIES[origin]
        if origin.partition("/")[0] in SIZES and not os.path.isfile(origin):
            if not frozen:
                raise InputError(f"the suite {origin!r} is frozen; for other delays on its line, name zhengxi")
            return load_suite(origin)
        if not os.path.exists(origin) and not Path(origin).suffix:
            raise unknown("file, suite or built-in line", origin, dict.fromkeys([*SIZES, *FAMILIES, *BUILT_IN]))
    return load_instance(origin)


def _frozen(suite: Suite, count: int | None) -> Source:
    scenarios = suite.scenarios[:count]
    name = suite.name if len(scenarios) == len(suite) else f"{suite.name} (first {count})"
    return Source(name, scenarios, suite.references[:count] or (None,) * len(scenarios), suite.version)


def _drawn(origin: LineGenerator | Instance, count: int, split: str, disturbances: Disturbances | None) -> Source:
    if isinstance(origin, LineGenerator):
        generator = replace(origin, disturbances=disturbances or origin.disturbances)
        scenarios = [generator.scenario(seed, split) for seed in range(count)]
    else:
        draws = [(disturbances or USUAL_DISTURBANCES).draw(origin, seed, split) for seed in range(count)]
        scenarios = [s.with_delays(s.delays, name=f"{origin.name}-{split}-{seed}") for seed, s in enumerate(draws)]
    # Only the frozen suite may go by a suite's name.
    name = origin.name if split == "test" and origin.name not in SIZES else f"{origin.name} ({split}, drawn)"
    return Source(name, tuple(scenarios), (None,) * count)


def _distinct(names: list[str]) -> list[str]:
    repeated = {name for name, count in Counter(names).items() if count > 1}
    return [f"{name} #{number}" if name in repeated else name for number, name in enumerate(names, 1)]
