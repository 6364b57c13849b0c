"""A plain PyTorch module as a rule."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch

from rail_rescheduling_env import InputError

from .episodes import Rule


@contextmanager
def module_rule(module: torch.nn.Module, deterministic: bool) -> Iterator[Rule]:
    """The rule for one episode, during which the module has no dropout and keeps no gradients."""
    modes = [(part, part.training) for part in module.modules()]
    module.eval()
    try:
        with torch.no_grad():
            yield module if _takes_a_mask(module) else _best_legal_action(module, deterministic)
    finally:
        for part, training in modes:
            part.training = training


def _takes_a_mask(module: torch.nn.Module) -> bool:
    try:
        inspect.signature(module.forward).bind("observation", "action_mask")
    except TypeError:
        return False
    except ValueError:  # TorchScript has no signature, but a schema whose first argument is `self`.
        return len(module.forward.schema.arguments) > 2  # type: ignore[attr-defined]
    return True


def _best_legal_action(module: torch.nn.Module, deterministic: bool) -> Rule:
    """For a module that maps a batch of observations to a score for each action: a logit or a Q-value."""
    device = next(module.parameters(), torch.empty(0)).device

    def batch_of_one(observation: Any) -> Any:
        if isinstance(observation, dict):
            return {name: batch_of_one(part) for name, part in observation.items()}
        return torch.as_tensor(observation, device=device)[None]

    def choose(observation: Any, mask: np.ndarray) -> int:
        try:
            scores = module(batch_of_one(observation))
        except RuntimeError as error:
            raise InputError(
                f"the module cannot take this observation ({error}); "
                "give as_agent the wrap, env_id and observation that it was trained with"
            ) from None
        if not isinstance(scores, torch.Tensor) or scores.numel() != len(mask):
            raise InputError(
                f"the module must return one score for each of the {len(mask)} actions; "
                "if it returns more, pass a function (observation, action_mask) -> action that calls it"
            )
        if scores.isnan().any():
            raise InputError("the module returned a score that is not a number")
        legal = np.flatnonzero(mask)
        legal_scores = scores.cpu().reshape(-1)[legal]
        if deterministic:
            return int(legal[legal_scores.argmax()])
        return int(legal[torch.distributions.Categorical(logits=legal_scores).sample()])

    return choose
