import csv
import inspect
import json
from dataclasses import fields

import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO

from rail_rescheduling_agents import make_sb3_env, solve, train
from rail_rescheduling_agents.learning.network import Policy
from rail_rescheduling_agents.learning.ppo_settings import SET_ELSEWHERE, PPOSettings
from rail_rescheduling_agents.learning.storage import load_policy, save_policy
from rail_rescheduling_env import Disturbances, InputError, LineGenerator, load_instance
from rail_rescheduling_env.core.python_interface import observation_size
from rail_rescheduling_env.scenarios.suites import USUAL_DISTURBANCES

ROLLOUT = 128
QUICK = {"validation": 4, "ppo": {"num_envs": 8, "n_steps": 16, "batch_size": 64}, "progress": False}


def progress(folder, name="progress.csv"):
    with open(folder / name, newline="") as file:
        return list(csv.DictReader(file))


def weights(path):
    return np.concatenate([array.ravel() for layer in load_policy(path).layers for array in layer])


def checkpoint_weights(folder):
    return torch.nn.utils.parameters_to_vector(MaskablePPO.load(folder / "checkpoint.zip").policy.parameters())


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    ppo = {"n_steps": 16, "batch_size": 512}
    return train("medium", out=folder, pool=48, validation=24, steps=160_000, ppo=ppo, progress=False)


def test_training_improves_a_policy_beyond_fcfs_on_lines_that_it_has_not_seen(trained):
    rows = progress(trained.parent)
    assert float(rows[-1]["z1"]) < float(rows[0]["z1"])
    unseen = [LineGenerator.family("medium").scenario(seed, "validation") for seed in range(1000, 1040)]
    assert sum(solve(one, trained).z1 for one in unseen) < 0.95 * sum(solve(one, "fcfs").z1 for one in unseen)


def test_the_policy_kept_is_the_best_and_scores_in_solve_as_logged(trained):
    rows = progress(trained.parent)
    scenarios = [LineGenerator.family("medium").scenario(seed, "validation") for seed in range(24)]
    assert np.mean([solve(one, trained).z1 for one in scenarios]) == min(float(row["z1"]) for row in rows)
    assert np.mean([solve(one, "fcfs").z1 for one in scenarios]) == float(rows[0]["fcfs_z1"])


def test_the_settings_are_saved_with_the_run_and_in_the_policy(trained):
    config = json.loads((trained.parent / "config.json").read_text())
    assert (config.pop("format"), config["steps"], config["pools"][0]["size"]) == (1, 160_000, 48)
    assert config.items() <= load_policy(trained).config.items()
    assert len(progress(trained.parent, "ppo.csv")) == -(-160_000 // 4096)


def test_the_checkpoint_is_the_same_network_as_the_policy(trained, tmp_path):
    policy = load_policy(train(out=tmp_path, start=trained, steps=ROLLOUT, hidden=[8], **QUICK))
    env = make_sb3_env(16)
    observations, masks = env.reset(), env.action_masks()
    network = MaskablePPO.load(tmp_path / "checkpoint.zip").policy
    chances = network.get_distribution(torch.from_numpy(observations), masks).distribution.probs
    assert chances.detach().numpy() == pytest.approx(policy.probabilities(observations, masks), abs=1e-5)


def test_a_seed_fixes_a_run_of_steps(tmp_path):
    for name, seed in zip("abc", (1, 1, 2), strict=True):
        train(out=tmp_path / name, steps=2 * ROLLOUT, seed=seed, **QUICK)
    a, b, c = (checkpoint_weights(tmp_path / name) for name in "abc")
    assert torch.equal(a, b) and not torch.equal(a, c)


def test_fine_tuning_starts_from_the_policy_and_never_keeps_a_worse_one(trained, tmp_path):
    tuned = train(out=tmp_path, start=trained, steps=14 * ROLLOUT, **QUICK)
    scenarios = [USUAL_DISTURBANCES.draw(load_instance("zhengxi"), seed, "validation") for seed in range(4)]
    before, after = (np.mean([solve(one, path).z1 for one in scenarios]) for path in (trained, tuned))
    first = progress(tmp_path)[0]
    assert (first["stage"], float(first["z1"])) == ("start", before) and after <= before
    assert load_policy(tuned).config["start_config"] == load_policy(trained).config
    moved = [float(row["approx_kl"]) > 1e-9 for row in progress(tmp_path, "ppo.csv")]
    assert not moved[0] and moved[-1]


def test_a_policy_of_any_shape_can_be_fine_tuned(tmp_path):
    save_policy(Policy([(np.zeros((4, observation_size(0))), [1, 0, 0, 0])], {}, False), tmp_path / "linear.npz")
    tuned = load_policy(train(out=tmp_path / "run", start=tmp_path / "linear.npz", steps=ROLLOUT, **QUICK))
    assert len(tuned.layers) == 1 and not tuned.contested_only


def test_both_kinds_of_information_are_validated(tmp_path):
    fcfs = {}
    for kind in ("full", "online", "both"):
        train(["mixed", "zhengxi"], out=tmp_path / kind, information=kind, pool=3, steps=ROLLOUT, **QUICK)
        fcfs[kind] = float(progress(tmp_path / kind)[0]["fcfs_z1"])
    assert fcfs["both"] == (fcfs["full"] + fcfs["online"]) / 2


def test_stages_run_in_order(tmp_path):
    path = train(out=tmp_path, stages="imitate,improve:2,ppo", minutes=0.005, hidden=[16], **QUICK)
    stages = list(dict.fromkeys(row["stage"] for row in progress(tmp_path)))
    assert stages == ["imitate", "improve", "ppo"]
    assert [len(biases) for _, biases in load_policy(path).layers] == [16, 4]
    train(resume=tmp_path, steps=ROLLOUT, progress=False)
    assert json.loads((tmp_path / "config.json").read_text())["minutes"] == 0.005


def test_resume_goes_on_from_the_checkpoint_in_a_moved_folder(tmp_path):
    train(out=tmp_path / "old", steps=2 * ROLLOUT, **QUICK)
    folder = (tmp_path / "old").rename(tmp_path / "new")
    rows, kept = progress(folder), weights(folder)
    train(resume=folder, progress=False)
    assert progress(folder) == rows and np.array_equal(weights(folder), kept)
    train(resume=folder, steps=4 * ROLLOUT, progress=False)
    assert [int(row["steps"]) for row in progress(folder)] == [n * ROLLOUT for n in range(5)]
    optimiser = MaskablePPO.load(folder / "checkpoint.zip").policy.optimizer
    batches = 4 * 2 * json.loads((folder / "config.json").read_text())["ppo"]["n_epochs"]
    assert {int(state["step"]) for state in optimiser.state.values()} == {batches}


@pytest.mark.parametrize("scenarios", [{"instance": "two-way", "pool": 2}, {"disturbances": Disturbances(blockages=1)}])
def test_what_needs_the_second_environment_gets_it(scenarios, trained, tmp_path):
    tuned = load_policy(train(out=tmp_path, start=trained, steps=ROLLOUT, **scenarios, **QUICK))
    assert (tuned.version, tuned.config["env_id"]) == (1, "RailRescheduling-v1")
    assert np.array_equal(tuned.layers[0][0][:, :152], load_policy(trained).layers[0][0])
    with pytest.raises(InputError, match="these scenarios need RailRescheduling-v1"):
        train(out=tmp_path / "other", env_id="RailRescheduling-v0", **scenarios, **QUICK)


def test_every_setting_of_maskable_ppo_is_taken_or_told_where_it_is_set():
    theirs = {name for name in inspect.signature(MaskablePPO).parameters if not name.startswith("_")}
    assert theirs <= {field.name for field in fields(PPOSettings)} | SET_ELSEWHERE.keys()


def test_settings_reach_the_model_and_tensorboard_gets_the_logs(tmp_path):
    events = pytest.importorskip("tensorboard.backend.event_processing.event_accumulator")
    ppo = QUICK["ppo"] | {"clip_range": 0.1, "target_kl": 0.5, "policy_kwargs": {"optimizer_kwargs": {"eps": 0.01}}}
    train(out=tmp_path, steps=ROLLOUT, tensorboard=True, **QUICK | {"ppo": ppo})
    train(resume=tmp_path, steps=2 * ROLLOUT, progress=False)
    model = MaskablePPO.load(tmp_path / "checkpoint.zip")
    assert (model.clip_range(1), model.target_kl, model.policy.optimizer.defaults["eps"]) == (0.1, 0.5, 0.01)
    logs = events.EventAccumulator(str(tmp_path / "tensorboard")).Reload()
    assert [(event.step, event.value) for event in logs.Scalars("validation/z1")] == [
        (int(row["steps"]), float(row["z1"])) for row in progress(tmp_path)
    ]
    assert [event.step for event in logs.Scalars("train/approx_kl")] == [ROLLOUT, 2 * ROLLOUT]


def test_a_real_line_trains(shared, tmp_path):
    line = shared("corridors/thsr-peak.json")
    path = train(line, out=tmp_path, steps=ROLLOUT, **QUICK)
    scenarios = [USUAL_DISTURBANCES.draw(load_instance(line), seed, "validation") for seed in range(4)]
    assert np.mean([solve(one, path).z1 for one in scenarios]) == min(float(row["z1"]) for row in progress(tmp_path))
