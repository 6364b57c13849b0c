"""The scenarios behind each source of an evaluation: a suite, scenario files, or a line to draw delays on."""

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
from rail_rescheduling_env.scenarios.suites import SIZES, USUAL_DISTURBANCES, Suite, load_suite

SourceArgument = PathName | Instance | LineGenerator | Suite
SourceArguments = SourceArgument | Iterable[SourceArgument]

DRAWN = 20
MAX_DRAWN = 100_000


class ScenarioSet(NamedTuple):
    """Scenarios that are scored together."""

    name: str
    scenarios: tuple[Instance, ...]
    suite: Suite | None = None  # whose first scenarios these are


def scenario_sets_of(
    sources: SourceArguments, count: int | None, split: str, disturbances: Disturbances | None
) -> list[ScenarioSet]:
    """A set for each suite, line and generator, and one for all the instances that are disturbed already."""
    if count is not None:
        require_whole("the number of scenarios", count, 1, MAX_DRAWN)
    require_split(split)
    sets = []
    given = []
    for source in listed(sources):
        found = _find(source, split, disturbances)
        if isinstance(found, Suite):
            sets.append(_frozen(found, count))
        elif isinstance(found, Instance) and is_disturbed(found) and disturbances is None:
            given.append(found)
        else:
            sets.append(_drawn(found, count or DRAWN, split, disturbances))
    if given:
        names = _distinct([scenario.name for scenario in given])
        title = names[0] if len(given) == 1 else "scenarios"
        sets.append(ScenarioSet(title, tuple(map(_renamed, given, names))))
    if not sets:
        raise InputError("there is nothing to evaluate on: give a suite, a line or scenario files")
    titles = _distinct([one.name for one in sets])
    return [one._replace(name=title) for one, title in zip(sets, titles, strict=True)]


def listed(sources: SourceArguments) -> list[SourceArgument]:
    if isinstance(sources, Iterable) and not isinstance(sources, str | Suite | dict):
        return list(sources)
    return [cast(SourceArgument, sources)]


def is_disturbed(instance: Instance) -> bool:
    return bool(instance.delays or instance.disruptions)


def _find(source: SourceArgument, split: str, disturbances: Disturbances | None) -> Suite | LineGenerator | Instance:
    if isinstance(source, Suite | LineGenerator):
        return source
    if not isinstance(source, str) or source in BUILT_IN:
        return load_instance(source)
    wants_frozen = split == "test" and disturbances is None
    if source in FAMILIES and not (wants_frozen and source in SIZES):
        return FAMILIES[source]
    if source.partition("/")[0] in SIZES and not os.path.isfile(source):
        if not wants_frozen:
            raise InputError(f"the suite {source!r} is frozen; for other delays, name a line such as zhengxi")
        return load_suite(source)
    if not os.path.exists(source) and not Path(source).suffix:
        raise unknown("file, suite or built-in line", source, dict.fromkeys([*SIZES, *FAMILIES, *BUILT_IN]))
    return load_instance(source)


def _frozen(suite: Suite, count: int | None) -> ScenarioSet:
    scenarios = suite.scenarios[:count]
    name = suite.name if len(scenarios) == len(suite) else f"{suite.name} (first {count})"
    return ScenarioSet(name, scenarios, suite)


def _drawn(line: LineGenerator | Instance, count: int, split: str, disturbances: Disturbances | None) -> ScenarioSet:
    if isinstance(line, LineGenerator):
        generator = replace(line, disturbances=disturbances or line.disturbances)
        scenarios = [generator.scenario(seed, split) for seed in range(count)]
    else:
        draw = (disturbances or USUAL_DISTURBANCES).draw
        scenarios = [_renamed(draw(line, seed, split), f"{line.name}-{split}-{seed}") for seed in range(count)]
    if split == "test" and line.name not in SIZES:  # Only a frozen suite may go by a suite's name.
        return ScenarioSet(line.name, tuple(scenarios))
    return ScenarioSet(f"{line.name} ({split}, drawn)", tuple(scenarios))


def _renamed(scenario: Instance, name: str) -> Instance:
    return scenario.with_delays(scenario.delays, name=name)


def _distinct(names: list[str]) -> list[str]:
    repeated = {name for name, count in Counter(names).items() if count > 1}
    return [f"{name} #{number}" if name in repeated else name for number, name in enumerate(names, 1)]
