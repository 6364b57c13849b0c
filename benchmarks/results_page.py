"""The tables of docs/results.md. A row is a group of scenarios, and a cell holds one figure."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from results_file import Cell, ResultsFile
from results_groups import CONTENDERS, GROUPS, Contender, ScenarioGroup

from rail_rescheduling_agents.evaluation.scores import finite_gap, gap_interval
from rail_rescheduling_agents.evaluation.tables import MISSING, duration, markdown_rows, percent, signed_percent
from rail_rescheduling_env import InputError
from rail_rescheduling_env.formats.files import write_text

START = "<!-- results:start -->"
END = "<!-- results:end -->"

DEFAULT = [contender for contender in CONTENDERS if contender.stage == "default"]
TIMED = [contender for contender in CONTENDERS if contender.stage == "timed"]
ONLINE = [contender for contender in CONTENDERS if contender.information == "online"]
POLICY = Contender("policy", "default")
SSPIO = Contender("sspio", "default")
POLICY_SEARCH = Contender("policy-search", "timed")
ONLINE_POLICY = Contender("policy", "online")


class GroupRow:
    """One group's scores beside its present references. Most methods give the text of one cell."""

    def __init__(self, group: ScenarioGroup, stored: ResultsFile) -> None:
        self.group = group
        self.cells = {contender: cell for (name, contender), cell in stored.cells.items() if name == group.name}
        known = stored.references_of(group)
        self.references = known.references
        self.online_scores = known.online_scores
        self.best = [reference.z1 for reference in known.references]
        self.bounds = [reference.lower_bound for reference in known.references]
        self.online = [score.z1 for score in known.online_scores]

    def gap_to_best(self, cell: Cell) -> str:
        return _percent(_gap(cell.z1, self.best))

    def gap_to_bound(self, cell: Cell) -> str:
        return _percent(_gap(cell.z1, self.bounds))

    def gap_interval(self, cell: Cell) -> str:
        return _interval(cell.z1, self.best, percent)

    def online_difference(self, cell: Cell) -> str:
        return _signed_percent(_gap(cell.z1, self.online))

    def online_interval(self, cell: Cell) -> str:
        return _interval(cell.z1, self.online, signed_percent)

    def online_gap(self) -> str:
        return _percent(_gap(self.online, self.best))

    def z2_gap(self, cell: Cell) -> str:
        """Z2 comes second, so it can be compared only where Z1 is optimal."""
        own = []
        optimal = []
        for z1, z2, reference in zip(cell.z1, cell.z2, self.references, strict=False):
            if reference.status == "optimal" and z1 == reference.z1:
                own.append(z2)
                optimal.append(reference.z2)
        return _percent(_gap(own, optimal))

    def mean_time(self, cell: Cell) -> str:
        return duration(cell.seconds)

    def decision_time(self, cell: Cell) -> str:
        return duration(cell.decision_p99)

    def limit_of(self, contender: Contender) -> str:
        return f"{self.cells[contender].time_limit:g} s" if contender in self.cells else MISSING

    def online_limit(self) -> str:
        limits = dict.fromkeys(score.agent.partition("@")[2] for score in self.online_scores)
        return f"{' or '.join(limits)} s" if limits else MISSING

    def scores_of(self, contender: Contender) -> list[int]:
        return self.cells[contender].z1 if contender in self.cells else []

    def policy_against_sspio(self) -> str:
        return _signed_percent(_gap(self.scores_of(POLICY), self.scores_of(SSPIO)))

    def policy_interval(self) -> str:
        return _interval(self.scores_of(POLICY), self.scores_of(SSPIO), signed_percent)

    def policy_time_share(self) -> str:
        times = [self.cells[contender].seconds for contender in (POLICY, SSPIO) if contender in self.cells]
        if len(times) < 2 or not all(times):
            return MISSING
        return _percent(times[0] / times[1])

    def better_than(self, own: Contender, rivals: Sequence[Contender]) -> str:
        """The rivals with less total Z1, the best first."""
        if own not in self.cells:
            return MISSING
        scores = {rival.agent: self.scores_of(rival) for rival in rivals}
        if own.information == "online":
            scores["rolling-milp"] = self.online
        leads = {agent: _gap(self.scores_of(own), z1) or 0 for agent, z1 in scores.items()}
        better = sorted((agent for agent in leads if leads[agent] > 0), key=leads.get, reverse=True)
        return ", ".join(f"`{agent}`" for agent in better) or "none"


Columns = dict[str, Callable[[GroupRow], str]]


def page_text(stored: ResultsFile) -> str:
    measured = {name for name, _ in stored.cells}
    rows = [GroupRow(group, stored) for group in GROUPS if group.name in measured]
    sections = (_scenarios, _policy, _full_information, _online, _time, _track_cost)
    return "\n\n".join(block for section in sections for block in section(rows) if block)


def _scenarios(rows: list[GroupRow]) -> Iterator[str]:
    yield "## The scenarios"
    yield _table(rows, {"What they are": lambda row: row.group.description}, words=True)
    yield "The best known schedules and their proofs, and the time limits of the runs on this page:"
    columns: Columns = {
        "Number": lambda row: str(len(row.best)),
        "Z1 proven optimal": lambda row: str(np.equal(row.best, row.bounds).sum()),
        "Best known Z1, mean": lambda row: f"{np.mean(row.best):,.0f}",
        "Bound, as a share of that": lambda row: _percent(sum(row.bounds) / sum(row.best)),
        "Limit of a search": lambda row: row.limit_of(POLICY_SEARCH),
        "Limit of `milp`": lambda row: row.limit_of(Contender("milp", "timed")),
        "Limit for a plan of `rolling-milp`": GroupRow.online_limit,
    }
    yield _table(rows, columns)
    for row in rows:
        for contender, cell in row.cells.items():
            if len(cell.z1) < len(row.best):
                yield f"{row.group.title}: `{cell.agent}` ({contender.stage}) ran on the first {len(cell.z1)} only."


def _policy(rows: list[GroupRow]) -> Iterator[str]:
    yield "## Where the policy wins and loses"
    yield (
        "The shipped `policy` against `sspio` with the paper's settings, both with full information. Below 0, the "
        "policy has less delay. An interval that holds 0 means that these scenarios do not tell the two apart."
    )
    columns: Columns = {
        "Total Z1 above that of `sspio`": GroupRow.policy_against_sspio,
        "Paired 95% interval": GroupRow.policy_interval,
        "Time, as a share of that of `sspio`": GroupRow.policy_time_share,
    }
    yield _table(rows, columns)
    yield "Every rival of the same kind that has less total Z1, by however little, the best first:"
    columns = {
        "Beat `policy`, with no time limit": lambda row: row.better_than(POLICY, DEFAULT),
        "Beat `policy-search`, with one": lambda row: row.better_than(POLICY_SEARCH, TIMED),
        "Beat `policy` online": lambda row: row.better_than(ONLINE_POLICY, ONLINE),
    }
    yield _table(rows, columns, words=True)


def _full_information(rows: list[GroupRow]) -> Iterator[str]:
    yield "## Full information"
    yield "Total Z1 above that of the best known schedules. Where these are proven, it is the gap to the optimum."
    yield _table(rows, _by_agent(DEFAULT, GroupRow.gap_to_best))
    yield "The same with a time limit:"
    yield _table(rows, _by_agent(TIMED, GroupRow.gap_to_best))
    unproven = [row for row in rows if row.best != row.bounds]
    if unproven:
        yield "Where some optima are unproven, the true gap lies between that figure and the gap to the proven bound:"
        leaders = [SSPIO, POLICY, POLICY_SEARCH, Contender("milp", "timed")]
        yield _table(unproven, _by_agent(leaders, GroupRow.gap_to_bound))
    yield "The 95% interval of the gap to the best known schedules, which shows how much it owes to chance:"
    yield _table(rows, _by_agent([SSPIO, POLICY, POLICY_SEARCH], GroupRow.gap_interval))


def _online(rows: list[GroupRow]) -> Iterator[str]:
    yield "## Online"
    yield "Total Z1 above that of `rolling-milp` on the same scenarios. Below 0, an agent has less delay than it."
    yield _table(rows, _by_agent(ONLINE, GroupRow.online_difference))
    yield "The paired 95% interval of that difference:"
    yield _table(rows, _by_agent(ONLINE, GroupRow.online_interval))
    yield "Total Z1 above that of the best known schedules with hindsight, which no online agent can reach:"
    yield _table(rows, _by_agent(ONLINE, GroupRow.gap_to_best) | {"`rolling-milp`": GroupRow.online_gap})


def _time(rows: list[GroupRow]) -> Iterator[str]:
    machines = dict.fromkeys(cell.machine for row in rows for cell in row.cells.values() if cell.machine)
    if not machines:
        return
    yield "## Time"
    yield f"Measured on {'; '.join(machines)}. With full information, the mean time for a scenario:"
    yield _table(rows, _by_agent(DEFAULT, GroupRow.mean_time))
    yield "The same with a time limit. `lookahead` and `milp` stop early when they have nothing more to try."
    yield _table(rows, _by_agent(TIMED, GroupRow.mean_time))
    yield "Online, the time within which 99 of 100 decisions are made:"
    yield _table(rows, _by_agent(ONLINE, GroupRow.decision_time))


def _track_cost(rows: list[GroupRow]) -> Iterator[str]:
    yield "## Track cost"
    yield "With full information, total Z2 above the optimum's, on the scenarios where the agent's Z1 is optimal."
    contenders = [Contender("fcfs", "default"), SSPIO, POLICY, POLICY_SEARCH]
    yield _table(rows, _by_agent(contenders, GroupRow.z2_gap))


def _by_agent(contenders: Sequence[Contender], figure: Callable[[GroupRow, Cell], str]) -> Columns:
    def text(contender: Contender, row: GroupRow) -> str:
        return figure(row, row.cells[contender]) if contender in row.cells else MISSING

    return {f"`{contender.agent}`": partial(text, contender) for contender in contenders}


def _table(rows: list[GroupRow], columns: Columns, *, words: bool = False) -> str:
    """A row with no figure is left out. Figures are set to the right, and `words` to the left."""
    body = []
    for row in rows:
        cells = [text(row) for text in columns.values()]
        if set(cells) != {MISSING}:
            body.append([row.group.title, *cells])
    if not body:
        return ""
    header, rule, *lines = markdown_rows([["Scenarios", *columns], *body])
    return "\n".join([header, rule.replace(":", "") if words else rule, *lines])


def _gap(scores: Sequence[int], targets: Sequence[int]) -> float | None:
    """Of the totals, over the first scenarios that both have."""
    count = min(len(scores), len(targets))
    return finite_gap(sum(scores[:count]), sum(targets[:count])) if count else None


def _interval(scores: Sequence[int], targets: Sequence[int], shown: Callable[[float], str]) -> str:
    count = min(len(scores), len(targets))
    low, high = gap_interval(np.array(scores[:count], float), np.array(targets[:count], float))
    return MISSING if low is None or high is None else f"{shown(low)} to {shown(high)}%"


def _percent(share: float | None) -> str:
    return MISSING if share is None else f"{percent(share)}%"


def _signed_percent(share: float | None) -> str:
    return MISSING if share is None else f"{signed_percent(share)}%"


def around_tables(page: Path) -> tuple[str, str]:
    """The page's text before and after the tables. A page without the markers gets them at its end."""
    text = page.read_text(encoding="utf-8") if page.exists() else "# Results\n"
    if START not in text and END not in text:
        return text.rstrip("\n") + "\n\n", "\n"
    if text.count(START) != 1 or text.count(END) != 1 or text.index(END) < text.index(START):
        raise InputError(f"{page}: the tables need one {START} and then one {END}")
    return text.partition(START)[0], text.partition(END)[2]


def write_page(page: Path, stored: ResultsFile) -> None:
    before, after = around_tables(page)
    write_text(page, f"{before}{START}\n{page_text(stored)}\n{END}{after}")
