"""What a Stable-Baselines3 model shows of the environment that it was trained in."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from stable_baselines3.common.vec_env import (
    VecCheckNan,
    VecEnv,
    VecEnvWrapper,
    VecMonitor,
    VecNormalize,
    VecVideoRecorder,
    unwrap_vec_normalize,
)

from rail_rescheduling_env import InputError

# These change neither the observation nor the action. VecNormalize is applied apart from `wrap`.
NEUTRAL_VEC_WRAPPERS = (VecCheckNan, VecMonitor, VecNormalize, VecVideoRecorder)
NEUTRAL_WRAPPERS = {
    "Monitor",
    "RecordEpisodeStatistics",
    "RecordVideo",
    "ClipReward",
    "NormalizeReward",
    "TransformReward",
}


class TrainingRecord(NamedTuple):
    arguments: dict[str, Any] | None  # with `env_id`; None if they cannot be known
    wrappers: list[str]  # those that may change what the model sees or does
    normalizer: VecNormalize | None
    normalizer_is_lost: bool  # it may have been trained on normalised observations, whose statistics are not at hand


def training_record(model: Any) -> TrainingRecord:
    """A model that still has its environment shows more than one that was loaded from a file."""
    env = getattr(model, "env", None)
    # `make_sb3_env` marks its action space, which wrappers pass on and `model.save` keeps.
    action_space = model.action_space if env is None else env.action_space
    arguments = getattr(action_space, "environment_arguments", None)
    wrappers = []
    normalizer = None
    if env is not None:
        wrappers = _vec_wrappers(env)
        normalizer = unwrap_vec_normalize(env)
        spec = _spec(env)
        if spec is not None:
            arguments = arguments or {"env_id": spec.id, **spec.kwargs}
            wrappers += [one.name for one in spec.additional_wrappers if one.name not in NEUTRAL_WRAPPERS]
    is_lost = normalizer is None and _may_have_been_normalised(model)
    return TrainingRecord(arguments, wrappers, normalizer, normalizer_is_lost=is_lost)


def require_known_training(record: TrainingRecord, settings: Mapping[str, Any], strict: bool) -> None:
    """A model that is asked other questions than in training scores badly, and nothing shows why.

    Someone who calls `as_agent` may mean the environment's defaults, and so is only warned.
    """
    doubts = []
    if record.arguments is None and "decisions" not in settings:
        doubts.append(
            "the model was not trained on make_sb3_env, so it cannot be known which decisions it was asked. Say which: "
            "as_agent(model, decisions=...) or model.zip@decisions=..., with all (the default) or contested"
        )
    if record.wrappers and "wrap" not in settings:
        doubts.append(
            f"the model was trained under {', '.join(record.wrappers)}. Pass that as as_agent(model, wrap=...), "
            "or wrap=lambda env: env if it changes neither the observation, the mask nor the action"
        )
    for doubt in doubts:
        if strict:
            raise InputError(doubt)
        warnings.warn(doubt, stacklevel=4)


def _vec_wrappers(env: VecEnv) -> list[str]:
    names = []
    while isinstance(env, VecEnvWrapper):
        if type(env) not in NEUTRAL_VEC_WRAPPERS:
            names.append(type(env).__name__)
        env = env.venv
    return names


def _spec(env: VecEnv) -> Any:
    """How `gymnasium.make` made the first environment, if it is one of ours and can still be asked."""
    if getattr(env.unwrapped, "closed", False):
        return None
    spec = env.get_attr("spec", [0])[0] if env.has_attr("spec") else None
    return spec if spec is not None and spec.name == "RailRescheduling" else None


def _may_have_been_normalised(model: Any) -> bool:
    """A model keeps its last observations, and raw ones too if it was trained under a `VecNormalize`."""
    raw = getattr(model, "_last_original_obs", None)
    seen = getattr(model, "_last_obs", None)
    if raw is None:
        return False
    if seen is None:
        return True
    if isinstance(raw, dict):
        return not all(_is_raw(seen[key], raw[key]) for key in raw if raw[key].dtype.kind == "f")
    return not _is_raw(seen, raw)


def _is_raw(seen: np.ndarray, raw: np.ndarray) -> bool:
    """A normalised feature is never exactly 1, nor exactly 0 once it has been anything else. Many raw ones are."""
    if seen.shape[1:] != raw.shape[1:]:
        return False
    has_varied = (raw != 0).any(axis=0) | (seen != 0).any(axis=0)
    return bool((has_varied & (seen == 0)).any() or (seen == 1).any())
