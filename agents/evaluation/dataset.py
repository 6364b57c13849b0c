"""Expert episodes as a Minari dataset."""

from __future__ import annotations

import re
import shutil
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

from rail_rescheduling_env import Action, InputError, Instance, Result

try:
    import h5py  # noqa: F401  Minari would miss it only after all the solving.
    import minari
    from minari.data_collector import EpisodeBuffer
    from minari.storage import get_dataset_path
except ImportError:
    raise InputError('a dataset needs Minari: pip install "minari[hdf5]"') from None


def new_dataset_folder(dataset_id: str) -> Path:
    """Where the dataset will be. One that exists is refused."""
    if not re.fullmatch(r"([-\w]{2,}/)*[-\w]+-v\d+", dataset_id):
        raise InputError(f"a Minari dataset's id is NAMESPACE/NAME-vN, as in rail/medium-v0, not {dataset_id!r}")
    try:
        folder = get_dataset_path(dataset_id)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot hold Minari datasets: {error.strerror}") from None
    if folder.exists():
        raise InputError(f"{folder}: the dataset {dataset_id} exists; choose another name or version")
    return folder


def write_dataset(
    dataset_id: str, results: Sequence[Result], source: Instance | str, env_id: str
) -> minari.MinariDataset:
    """An episode for each result. `source` is the `instance` of the environment that Minari recovers."""
    if not results:
        raise InputError("no scenario was solved, so there is no episode to write")
    scores: list[dict[str, Any]] = []
    environment = gymnasium.make(env_id, instance=source if isinstance(source, str) else source.to_dict())
    with _removed_on_failure(new_dataset_folder(dataset_id)), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "`(author|author_email|code_permalink|eval_env)` is set to None")
        dataset = minari.create_dataset_from_buffers(
            dataset_id,
            (_episode(result, env_id, scores) for result in results),  # One in memory at a time.
            env=environment,
            algorithm_name="milp",
            description="Schedules found by milp with full information, replayed as actions.",
            requirements=["rail-rescheduling-env"],
        )
        dataset.storage.update_metadata({"observation_version": env_id})
        dataset.storage.update_episode_metadata(scores)
    return dataset


def _episode(result: Result, env_id: str, scores: list[dict[str, Any]]) -> EpisodeBuffer:
    """Replay a schedule, and add its score to `scores`."""
    scenario = result.instance
    environment: Any = gymnasium.make(env_id, instance=scenario, disable_env_checker=True).unwrapped
    observation, info = environment.reset(seed=0, options={"delays": list(scenario.delays)})
    simulation = environment.simulation
    target = simulation.target(result.schedule)
    observations = [observation]
    masks = [info["action_mask"]]
    actions = []
    rewards = []
    terminated = False
    while not terminated:
        # A scenario with nothing to decide still takes one step.
        action = int(Action.GO) if simulation.done else simulation.action_towards(target)
        observation, reward, terminated, _, info = environment.step(action)
        actions.append(action)
        observations.append(observation)
        masks.append(info["action_mask"])
        rewards.append(reward)
    proof = {"lower_bound": result.lower_bound or 0, "status": result.status}
    scores.append({"scenario": scenario.name, "z1": info["z1"], "z2": info["z2"], **proof})
    return EpisodeBuffer(
        observations=np.array(observations),
        actions=np.array(actions),
        rewards=rewards,
        terminations=[False] * (len(actions) - 1) + [True],
        truncations=[False] * len(actions),
        infos={"action_mask": np.array(masks)},
    )


@contextmanager
def _removed_on_failure(folder: Path) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, OSError):
            raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from None
        raise
