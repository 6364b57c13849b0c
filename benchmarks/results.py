"""Make the tables of docs/results.md: every agent on every group of scenarios.

    python benchmarks/results.py                                # everything
    python benchmarks/results.py --agent policy --group medium  # only these cells; the others stay
    python benchmarks/results.py --table-only                   # run nothing

Scores are merged into benchmarks/results.json after each stage. Every finished run is kept in `--runs`, so the same
command goes on after an interruption. A run that beats a reference becomes the reference, also in a suite's files.
"""

import argparse
import os
import platform
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from results_file import Cell, GroupReferences, ResultsFile
from results_groups import CONTENDERS, GROUPS, STAGES, Contender, ScenarioGroup
from results_page import around_tables, write_page

from rail_rescheduling_agents.cli.agent_arguments import add_worker_arguments
from rail_rescheduling_agents.evaluation.best_known import BestKnown, contradict, name_with_settings, stronger
from rail_rescheduling_agents.evaluation.entrants import entrants_of
from rail_rescheduling_agents.evaluation.fingerprints import digest, scenario_fingerprint
from rail_rescheduling_agents.evaluation.jobs import Job, JobFigures, jobs_of
from rail_rescheduling_agents.evaluation.parcels import Failure
from rail_rescheduling_agents.evaluation.store import RunStore, open_store
from rail_rescheduling_env import InputError, Instance, load_suite
from rail_rescheduling_env.scenarios.references import ONLINE_AGENT, OnlineScore, online_agent_name

ROOT = Path(__file__).parents[1]
REFERENCES = "references"  # the stage that solves the groups that are no suites
REFERENCE_SECONDS = 10
ONLINE_SECONDS = 1  # for each plan of `rolling-milp`


class LoadedGroup(NamedTuple):
    group: ScenarioGroup
    scenarios: list[Instance]


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    only = parser.add_argument_group("measure only these; the first three may be repeated")
    only.add_argument("--group", action="append", choices=[group.name for group in GROUPS])
    only.add_argument("--agent", action="append", choices=sorted({contender.agent for contender in CONTENDERS}))
    only.add_argument(
        "--stage",
        action="append",
        choices=[REFERENCES, *STAGES],
        help=f"`{REFERENCES}` solves the groups that are no suites again; a group that has none is always solved",
    )
    only.add_argument("--first", type=int, metavar="N", help="the first N scenarios of each group")
    only.add_argument("--table-only", action="store_true", help="nothing: write the tables from the stored scores")
    parser.add_argument("--no-times", action="store_true", help="record only the scores, as on a busy machine")
    parser.add_argument("--fresh", action="store_true", help="run again even where runs are kept")
    parser.add_argument(
        "--real-lines",
        type=Path,
        default=ROOT.parent / "shared",
        metavar="FOLDER",
        help="holds the timetables that are not part of the project (default: ../shared)",
    )
    parser.add_argument("--runs", type=Path, default=ROOT / "runs" / "results", metavar="FOLDER")
    parser.add_argument("--scores", type=Path, default=ROOT / "benchmarks" / "results.json", metavar="FILE")
    parser.add_argument("--page", type=Path, default=ROOT / "docs" / "results.md", metavar="FILE")
    add_worker_arguments(parser)
    args = parser.parse_args(argv)
    if args.first is not None and args.first < 1:
        parser.error("--first must be at least 1")
    return args


def main(argv: list[str] | None = None) -> int:
    args = parse_arguments(argv)
    stored = ResultsFile.read(args.scores)
    around_tables(args.page)  # A fault in the page is better found before the work than after.
    if args.table_only:
        write_page(args.page, stored)
        return 0

    groups = load_groups(args)
    # Runs whose times are not to be trusted are kept apart, so that no later command takes them for timed ones.
    folder = args.runs / "no-times" if args.no_times else args.runs
    with open_store(folder, args.workers, args.scheduler, progress=True) as store:
        measurement = Measurement(stored, store, args)
        for loaded in groups:
            if loaded.group.draw is not None:
                measurement.solve_references(loaded)
                stored.write(args.scores)
        for stage in STAGES:
            if stage in (args.stage or STAGES):
                measurement.run_stage(stage, groups)
                stored.write(args.scores)
                write_page(args.page, stored)
                print(f"{stage}: wrote the tables in {args.page}", flush=True)
    for fault in measurement.faults:
        print(fault, file=sys.stderr)
    return 1 if measurement.faults else 0


def load_groups(args: argparse.Namespace) -> list[LoadedGroup]:
    groups = []
    for group in GROUPS:
        if args.group and group.name not in args.group:
            continue
        absent = [args.real_lines / file for file in group.files if not (args.real_lines / file).exists()]
        if absent:
            print(f"{group.name} is skipped, and keeps its stored scores: there is no {absent[0]}")
        elif group.draw is None:
            groups.append(LoadedGroup(group, list(load_suite(group.name))))
        else:
            groups.append(LoadedGroup(group, group.draw(args.real_lines)))
    return groups


class Measurement:
    """Runs the agents, and puts their scores into `stored`."""

    def __init__(self, stored: ResultsFile, store: RunStore, args: argparse.Namespace) -> None:
        self._stored = stored
        self._store = store
        self._args = args
        self.faults: list[str] = []

    def solve_references(self, loaded: LoadedGroup) -> None:
        """The optima and the online scores of a group that is no suite. They are kept until its scenarios change."""
        group, scenarios = loaded
        content = digest(" ".join(map(scenario_fingerprint, scenarios)))
        old = self._stored.drawn.get(group.name)
        if old is not None and old.digest != content:
            self._stored.forget(group)
            old = None
        if old is not None and REFERENCES not in (self._args.stage or ()):
            return

        exact = _jobs(scenarios, "milp", REFERENCE_SECONDS, "full")
        online = _jobs(scenarios, ONLINE_AGENT, ONLINE_SECONDS, "online")
        figures = self._finish(exact + online)
        if any(job.key not in figures for job in exact + online):
            raise InputError(f"{group.name} has no references: {self.faults[-1]}")
        online_agent = online_agent_name(ONLINE_SECONDS)
        self._stored.drawn[group.name] = GroupReferences(
            references=old.references if old else [figures[job.key].as_reference() for job in exact],
            online_scores=[OnlineScore(figures[job.key].z1, figures[job.key].z2, online_agent) for job in online],
            digest=content,
        )
        self._improve_references(group, [exact, online], figures)

    def run_stage(self, stage: str, groups: list[LoadedGroup]) -> None:
        """All of a stage's runs go to the workers at once, so that these start only once."""
        agents = [agent for agent in STAGES[stage] if agent in (self._args.agent or STAGES[stage])]
        jobs: dict[ScenarioGroup, dict[Contender, list[Job]]] = {}
        for group, scenarios in groups:
            jobs[group] = {}
            for contender in (Contender(agent, stage) for agent in agents):
                if contender.runs_on(group):
                    sample = scenarios[: self._args.first]
                    limit = contender.time_limit(group)
                    jobs[group][contender] = _jobs(sample, contender.agent, limit, contender.information)

        figures = self._finish([job for cells in jobs.values() for cell in cells.values() for job in cell])
        for group, cells in jobs.items():
            # A cell with a failed run is not stored, since its figures would be of other scenarios than the rest.
            whole = {contender: cell for contender, cell in cells.items() if all(job.key in figures for job in cell)}
            for contender, cell in whole.items():
                self._stored.add(self._cell(group, contender, [figures[job.key] for job in cell]))
            self._improve_references(group, list(whole.values()), figures)

    def _finish(self, jobs: list[Job]) -> dict[str, JobFigures]:
        """By the job's key. A run that failed is left out, and noted as a fault."""
        if self._args.fresh:
            self._store.forget(jobs)
        answers = self._store.finish(jobs)
        figures = {}
        for job in jobs:
            answer = answers[job.key]
            if isinstance(answer, Failure):
                self.faults.append(f"{job.entrant.label} on {job.scenario.name}: {answer.message}")
            else:
                figures[job.key] = answer
        return figures

    def _cell(self, group: ScenarioGroup, contender: Contender, runs: list[JobFigures]) -> Cell:
        cell = Cell(
            group=group.name,
            agent=contender.agent,
            stage=contender.stage,
            time_limit=contender.time_limit(group),
            z1=[run.z1 for run in runs],
            z2=[run.z2 for run in runs],
        )
        if self._args.no_times:
            return cell
        decisions = np.frombuffer(b"".join(run.decision_seconds for run in runs), "<f4")
        return cell._replace(
            seconds=float(np.mean([run.seconds for run in runs])),
            decision_p99=float(np.percentile(decisions, 99)) if decisions.size else None,
            machine=machine(),
        )

    def _improve_references(self, group: ScenarioGroup, cells: list[list[Job]], figures: dict[str, JobFigures]) -> None:
        references = self._stored.references_of(group).references
        better = []
        for cell in cells:
            for place, job in enumerate(cell):
                found = figures[job.key].as_reference()
                if contradict(found, references[place]):
                    self.faults.append(f"{group.name}, scenario {place}: {found} contradicts {references[place]}")
                elif stronger(references[place], found) != references[place]:
                    references[place] = stronger(references[place], found)
                    better.append(job)
        if better and group.draw is None:
            best_known = BestKnown(group.name)
            for job in better:
                best_known.offer(self._store.result(job), name_with_settings(job.entrant))
            best_known.write()
            print(f"{group.name}: {len(better)} runs improved the suite's references")


def _jobs(scenarios: list[Instance], agent: str, time_limit: float | None, information: str) -> list[Job]:
    entrants = entrants_of(agent, time_limit, seeds=1, information=information)
    return [job for (job,) in jobs_of(scenarios, entrants)]


def machine() -> str:
    processor = platform.machine()
    info = Path("/proc/cpuinfo")
    if info.exists():
        for line in info.read_text().splitlines():
            if line.startswith("model name"):
                processor = line.partition(":")[2].strip()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("\nFinished runs are kept. The same command goes on from there.", file=sys.stderr)
        sys.exit(130)
