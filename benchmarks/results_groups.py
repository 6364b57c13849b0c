"""What results.py measures: the groups of scenarios, and the agents that run on them."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from milp_speed import with_blockage

from rail_rescheduling_env import Delay, Disturbances, Instance, import_timetable, load_instance
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.scenarios.suites import USUAL_DISTURBANCES

TAIWAN = "corridors/thsr-peak.json"
CHENGDU = "timetables/xian-chengdu.pyetgr"


class ScenarioGroup(NamedTuple):
    """A row of every table. One that is no suite is drawn from the test split, with none left out."""

    name: str
    title: str
    description: str
    search_seconds: float
    milp_seconds: float
    draw: Callable[[Path], list[Instance]] | None = None  # from the folder of real lines; None for a suite
    files: tuple[str, ...] = ()  # that `draw` needs there


class Contender(NamedTuple):
    """A column of the tables. `stage` says what it knows and whether it has a time limit."""

    agent: str
    stage: str

    @property
    def information(self) -> Information:
        return "online" if self.stage.startswith("online") else "full"

    def time_limit(self, group: ScenarioGroup) -> float | None:
        if self.stage != "timed":
            return None
        return group.milp_seconds if self.agent == "milp" else group.search_seconds

    def runs_on(self, group: ScenarioGroup) -> bool:
        """With no time limit, a search would take minutes on a scenario of `severe`."""
        is_unlimited_search = self.stage != "timed" and self.agent in ("sspio", "lookahead")
        return not (is_unlimited_search and group.name == "severe")


STAGES = {
    "default": ("random", "fcfs", "plan-order", "sspio", "policy"),
    "online": ("fcfs", "plan-order", "policy"),
    "timed": ("sspio", "ant-colony", "lookahead", "policy-search", "milp"),
    "online-search": ("sspio", "lookahead"),
}
CONTENDERS = [Contender(agent, stage) for stage, agents in STAGES.items() for agent in agents]


def _taiwan(folder: Path) -> Instance:
    return load_instance(folder / TAIWAN)


def _chengdu(folder: Path) -> Instance:
    return import_timetable(folder / CHENGDU, "朝天", "成都东", report=None)


def _drawn(line: Instance, disturbances: Disturbances, count: int) -> list[Instance]:
    return [disturbances.draw(line, seed, "test") for seed in range(count)]


def _taiwan_delays(folder: Path) -> list[Instance]:
    return _drawn(_taiwan(folder), USUAL_DISTURBANCES, 30)


def _chengdu_delays(folder: Path) -> list[Instance]:
    return _drawn(_chengdu(folder), USUAL_DISTURBANCES, 30)


def _long_blockages(folder: Path) -> list[Instance]:
    return [with_blockage(line, seed) for line in (_taiwan(folder), _chengdu(folder)) for seed in range(6)]


def _long_delay(_: Path) -> list[Instance]:
    return [load_instance("zhengxi").with_delays([Delay("5", "S1", "departure", 120)])]


def _short_disruptions(_: Path) -> list[Instance]:
    short = replace(USUAL_DISTURBANCES, count=0, disruption_median=30, disruption_sigma=0.5, longest_disruption=60)
    kinds = [replace(short, blockages=1), replace(short, speed_limits=1)]
    line = load_instance("zhengxi")
    return [kinds[seed % 2].draw(line, seed, "test") for seed in range(60)]


def _both_directions(_: Path) -> list[Instance]:
    disturbances = replace(USUAL_DISTURBANCES, single_lines=(0, 1), longest_disruption=120)
    return _drawn(load_instance("zhengxi-both"), disturbances, 60)


GROUPS = (
    ScenarioGroup("paper", "`paper`", "The four cases of [the paper](paper.md).", search_seconds=0.2, milp_seconds=2),
    ScenarioGroup(
        "small/priority",
        "The paper's line",
        "The suite `small/priority`: ordinary delays on `zhengxi`, with the paper's overtaking rule.",
        search_seconds=0.05,
        milp_seconds=2,
    ),
    ScenarioGroup(
        "small/any",
        "Zhengxi, any overtaking",
        "The suite `small/any`: the same, but any train may overtake.",
        search_seconds=0.05,
        milp_seconds=2,
    ),
    ScenarioGroup(
        "short-disruptions",
        "Zhengxi, short disruptions",
        "On `zhengxi`, a blockage in half of them and a speed limit in the rest: about 30 minutes, at most 60.",
        search_seconds=0.05,
        milp_seconds=2,
        draw=_short_disruptions,
    ),
    ScenarioGroup(
        "long-delay",
        "Zhengxi, one long delay",
        "`zhengxi --delay 5:S1:120`.",
        search_seconds=0.2,
        milp_seconds=2,
        draw=_long_delay,
    ),
    ScenarioGroup(
        "zhengxi-both",
        "Zhengxi, both directions",
        "Ordinary delays on `zhengxi-both`, and in about half of them single-line working for up to two hours.",
        search_seconds=0.05,
        milp_seconds=2,
        draw=_both_directions,
    ),
    ScenarioGroup(
        "taiwan",
        "Taiwan peak",
        "Ordinary delays on Taiwan High Speed Rail, southbound in the afternoon: 26 trains, 12 stations.",
        search_seconds=0.2,
        milp_seconds=2,
        draw=_taiwan_delays,
        files=(TAIWAN,),
    ),
    ScenarioGroup(
        "chengdu",
        "Xi'an-Chengdu",
        "Ordinary delays on that high-speed line, from Chaotian to Chengdu East for a day: 76 trains, 17 stations.",
        search_seconds=0.2,
        milp_seconds=2,
        draw=_chengdu_delays,
        files=(CHENGDU,),
    ),
    ScenarioGroup(
        "long-blockages",
        "Real lines, long blockages",
        "One section blocked for 60 to 120 minutes, six times on each of those two lines.",
        search_seconds=1,
        milp_seconds=1,
        draw=_long_blockages,
        files=(TAIWAN, CHENGDU),
    ),
    ScenarioGroup("medium", "`medium`", "Ordinary delays, about 30 trains.", search_seconds=0.2, milp_seconds=2),
    ScenarioGroup("large", "`large`", "3 to 6 delays, about 100 trains.", search_seconds=1, milp_seconds=2),
    ScenarioGroup("blocked", "`blocked`", "Blockages on busy lines.", search_seconds=1, milp_seconds=1),
    ScenarioGroup("two-way", "`two-way`", "Both directions, with disruptions.", search_seconds=1, milp_seconds=1),
    ScenarioGroup(
        "beijing-tianjin", "`beijing-tianjin`", "Four published blockages.", search_seconds=1, milp_seconds=1
    ),
    ScenarioGroup("severe", "`severe`", "About 30 long delays and 300 trains.", search_seconds=3, milp_seconds=3),
)
