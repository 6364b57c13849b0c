import io
import json
import pickle
import zipfile
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.learning.network import Policy
from rail_rescheduling_agents.learning.storage import SHIPPED, load_policy, save_policy
from rail_rescheduling_env import InputError
from rail_rescheduling_env.core.v0.features import SIZE as OBSERVATION_SIZE


def random_policy(*hidden, seed=0):
    rng, sizes = np.random.default_rng(seed), (OBSERVATION_SIZE, *hidden, 4)
    layers = [(rng.normal(0, 0.2, (b, a)), rng.normal(0, 0.2, b)) for a, b in pairwise(sizes)]
    return Policy(layers, {"note": "=1+1 西安"})


def rewritten(path, header=None, **changes):
    save_policy(random_policy(5), path)
    arrays = dict(np.load(path)) | changes
    if header:
        arrays["header"] = np.frombuffer(json.dumps(json.loads(arrays["header"].tobytes()) | header).encode(), np.uint8)
    np.savez(path, **{name: array for name, array in arrays.items() if array is not None})
    return path


@pytest.mark.parametrize("hidden", [(), (1,), (7, 33), (64, 64, 64)])
def test_the_compiled_network_is_a_relu_network(hidden):
    policy, rng = random_policy(*hidden), np.random.default_rng(1)
    observations = rng.uniform(-1, 1, (20, OBSERVATION_SIZE)) * (rng.random((20, OBSERVATION_SIZE)) < 0.5)
    observations[0] = 0
    values, mask = observations, np.tile([1, 0, 1, 1], (20, 1))
    for number, (weights, biases) in enumerate(policy.layers):
        values = (np.maximum(values, 0) if number else values) @ weights.T + biases
    odds = np.exp(values) * mask
    expected = odds / odds.sum(axis=1, keepdims=True)
    assert policy.probabilities(observations, mask) == pytest.approx(expected, abs=1e-5)
    assert pickle.loads(pickle.dumps(policy)).probabilities(observations[3], mask[3]) == pytest.approx(
        expected[3], 1e-4
    )


def test_a_policy_reads_back_from_its_file_or_folder_and_dispatches(tmp_path):
    policy = random_policy(9)
    save_policy(policy, tmp_path / "policy.npz")
    for loaded in (load_policy(tmp_path), load_policy(tmp_path / "policy.npz")):
        assert loaded.config == policy.config and loaded.contested_only
        assert np.array_equal(loaded.layers[0][0], policy.layers[0][0])
    assert solve("zhengxi-case4", tmp_path).actions == solve("zhengxi-case4", "policy", policy=policy).actions


def test_the_shipped_file_is_small_and_holds_only_plain_arrays():
    assert SHIPPED.stat().st_size < 2_000_000
    with np.load(SHIPPED, allow_pickle=False) as arrays:
        assert {arrays[name].dtype.str for name in arrays} == {"|u1", "<f4"}
    assert load_policy().config["stages"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"header": {"observation": "RailRescheduling-v9"}}, "RailRescheduling-v9.*RailRescheduling-v0"),
        ({"header": {"version": 2}}, "version 2.*upgrade"),
        ({"header": {"format": "other"}}, "not a policy file"),
        ({"header": {"config": 3}}, "config"),
        ({"biases_1": None}, "biases_1"),
        ({"weights_0": np.zeros((5, 3))}, "layer 1"),
        ({"weights_1": np.full((4, 5), np.nan)}, "layer 2.*finite"),
        ({"weights_0": np.array([{"code": print}])}, "not a plain array"),
    ],
)
def test_a_wrong_file_is_refused_by_name(tmp_path, changes, message):
    with pytest.raises(InputError, match=rf"mine\.npz: .*{message}"):
        load_policy(rewritten(tmp_path / "mine.npz", **changes))


def test_a_checkpoint_is_not_opened(tmp_path):
    with zipfile.ZipFile(tmp_path / "model.zip", "w") as archive:
        archive.writestr("policy.pth", b"")
    with pytest.raises(InputError, match="runs code when loaded"):
        load_policy(tmp_path / "model.zip")


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.booleans())
def test_a_damaged_file_gives_a_policy_or_a_clear_error(tmp_path, seed, inside):
    path, rng = tmp_path / "damaged.npz", np.random.default_rng(seed)
    save_policy(random_policy(1), path)

    def damaged(content):
        content = bytearray(content)
        content[rng.integers(min(len(content), 128) if inside else len(content))] = rng.integers(256)
        return bytes(content[: rng.choice([len(content), rng.integers(len(content))])])

    if inside:
        with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as whole, zipfile.ZipFile(path, "w") as archive:
            victim = rng.choice(whole.namelist())
            for name in whole.namelist():
                archive.writestr(name, damaged(whole.read(name)) if name == victim else whole.read(name))
    else:
        path.write_bytes(damaged(path.read_bytes()))
    try:
        assert len(load_policy(path).layers) == 2
    except InputError as error:
        assert str(error).startswith(f"{path}: ")
