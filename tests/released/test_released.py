"""Today's code against what release a79ac41 wrote and did. Never write those files again: add a folder instead."""

import csv
import hashlib
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import gymnasium as gym
import numpy as np
import probes
import pytest

from rail_rescheduling_agents import evaluate, solve, train
from rail_rescheduling_env import check, load_instance, load_result, load_suite
from rail_rescheduling_env.scenarios import suites

RELEASED = Path(__file__).parent / "a79ac41"
# None stands for the agent's own information, and else for "full", so an old call means what it did.
NEW_DEFAULTS = {
    ("rail_rescheduling_agents.solve", "information"): "None",
    ("rail_rescheduling_agents.evaluate", "information"): "None",
}


def read(path):
    return json.loads(Path(RELEASED, path).read_text())


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_an_instance_and_its_schedule_open_whole(ending):
    instance = load_instance(RELEASED / "instance.json")
    result = load_result(RELEASED / f"schedule.{ending}", instance)
    assert (len(instance.trains), len(instance.delays), len(instance.closed)) == (7, 3, 1)
    assert not check(instance, result.schedule)
    assert (result.z1, result.z2) == (1628, 229)


def test_files_are_written_as_they_were():
    assert load_instance(RELEASED / "instance.json").to_dict() == read("instance.json")
    result = load_result(RELEASED / "online-schedule.json", load_instance("zhengxi"))
    assert result.to_dict() == read("online-schedule.json") | {"instance": "zhengxi"}


def test_a_seed_generates_the_scenario_that_it_did():
    assert probes.drawn_scenario().to_dict() == read("drawn.json")


@pytest.mark.parametrize("information", ["full", "online"])
def test_a_replayed_scenario_shows_and_pays_what_it_did(information):
    with np.load(RELEASED / "replayed.npz") as file:
        steps = [file[f"{information}_{name}"] for name in ("observations", "masks", "actions", "rewards")]
    env = gym.make("RailRescheduling-v0", instance=RELEASED / "instance.json", information=information)
    observation, info = env.reset()
    for expected, mask, action, paid in zip(*steps, strict=True):
        assert observation == pytest.approx(expected, abs=1e-5)
        assert info["action_mask"].tolist() == mask.tolist()
        observation, reward, ended, _, info = env.step(action)
        assert reward == pytest.approx(paid)
    assert ended


@pytest.mark.parametrize("play", [probes.single_episodes, probes.batched_episodes])
@pytest.mark.parametrize("name", probes.ENVIRONMENTS)
def test_seeded_episodes_are_what_they_were(name, play):
    found = play(name)
    with np.load(RELEASED / "episodes.npz") as file:
        for part, tolerance in {"masks": 0, "ends": 0, "rewards": 1e-6, "by_feature": 1e-3, "by_step": 1e-4}.items():
            expected = file[f"{play.__name__} {name} {part}"]
            np.testing.assert_allclose(found[part].astype(float), expected, rtol=0, atol=tolerance, err_msg=part)


def test_a_policy_file_decides_as_it_did():
    result = solve(RELEASED / "instance.json", RELEASED / "policy.npz")
    assert (result.z1, result.z2) == (1917, 537)


@pytest.mark.parametrize("setting", read("scores.json"))
def test_an_agent_scores_what_it_did(setting, monkeypatch):
    monkeypatch.chdir(RELEASED)  # The agent `training` is the run's folder.
    agent, information = setting.split()
    if agent == "policy":  # The name stands for the best policy that we have. That release's is a file like any other.
        agent = "shipped-policy.npz"
    assert probes.agent_scores(agent, information) == read("scores.json")[setting]


def test_a_training_run_is_resumed(tmp_path):
    folder = shutil.copytree(RELEASED / "training", tmp_path / "run")
    policy = train(resume=folder, steps=384, progress=False)
    assert read(folder / "state.json")["steps"] == 384
    assert read(folder / "config.json")["ppo"].items() >= read("training/config.json")["ppo"].items()
    for log in ("progress.csv", "ppo.csv"):
        before = table(RELEASED / "training" / log)
        after = table(folder / log)
        assert after[: len(before)] == before
        assert after[-1]["steps"] == "384"
        assert after[-1].keys() == before[-1].keys()
    progress = table(folder / "progress.csv")
    assert progress[-1]["fcfs_z1"] == progress[0]["fcfs_z1"]  # It validates on the same scenarios.
    assert solve("zhengxi-case4", policy).z1 >= 472


@pytest.mark.parametrize("name", read("suites.json"))
def test_a_suite_keeps_its_scenarios_and_its_references_only_tighten(name):
    released = read("suites.json")[name]
    assert hashlib.sha256((suites.FOLDER / f"{name}.json.gz").read_bytes()).hexdigest() == released["sha256"]
    for reference, (z1, z2, _) in zip(load_suite(name).references, released["references"], strict=True):
        assert (reference.z1, reference.z2) <= (z1, z2)
        assert reference.lower_bound <= z1


def test_a_suite_s_files_open_whole(monkeypatch):
    monkeypatch.setattr(suites, "FOLDER", RELEASED / "suites")
    assert suites.frozen_scenarios.__wrapped__("paper") == tuple(suites.draw_suite("paper"))
    z1, z2, lower_bound, status = load_suite("paper").references[3]
    assert (z1, z2, lower_bound, status) == (472, 72, 472, "optimal")


def test_an_evaluation_s_folder_is_used_again_and_its_files_keep_every_field(tmp_path):
    def kept_runs(folder):
        with closing(sqlite3.connect(f"{(folder / 'runs.sqlite').as_uri()}?mode=ro", uri=True)) as connection:
            return set(connection.execute("SELECT key, z1, z2, lower_bound, status, seconds, result FROM runs"))

    before = RELEASED / "evaluation"
    after = shutil.copytree(before, tmp_path / "evaluation")
    evaluate("paper", ["fcfs", "random@seeds=2"], baseline="fcfs", out=after, workers=0)
    assert kept_runs(after) >= kept_runs(before)
    for name in ("scores.csv", "runs.csv"):
        for old, new in zip(table(before / name), table(after / name), strict=True):
            assert list(new)[: len(old)] == list(old)
            assert_has_fields(new, old)
    old_results = read(before / "results.json")
    new_results = read(after / "results.json")
    for part in ("information", "baseline"):
        assert new_results[part] == old_results[part]
    for part in ("sources", "agents", "scores", "runs"):
        for old, new in zip(old_results[part], new_results[part], strict=True):
            assert_has_fields(new, old)


def assert_has_fields(new, old):
    untimed = {name: value for name, value in old.items() if name != "seconds"}
    assert {name: new[name] for name in untimed} == untimed


def test_every_public_name_takes_the_arguments_that_it_took():
    today = probes.signatures()
    for name, released in read("signatures.json").items():
        assert name in today
        parameters = today[name] or []
        for place, (parameter, kind, default) in enumerate(released or ()):
            expected = [parameter, kind, NEW_DEFAULTS.get((name, parameter), default)]
            if kind == "POSITIONAL_OR_KEYWORD":
                assert parameters[place] == expected, name
            elif kind == "KEYWORD_ONLY":
                assert [parameter, kind, default] in parameters or expected in parameters, name
            else:
                assert kind in [one[1] for one in parameters], name
        if released is not None:
            assert required(parameters) <= required(released), name


def required(parameters):
    return {name for name, kind, default in parameters if default == "required" and not kind.startswith("VAR")}


def test_every_flag_takes_the_values_that_it_took():
    today = probes.flags()
    for flag, released in read("flags.json").items():
        assert today[flag]["values"] == released["values"], flag
        if today[flag]["choices"]:
            assert set(today[flag]["choices"]) >= set(released["choices"]), flag
