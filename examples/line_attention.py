"""An attention network that learns from the whole line, trained with MaskablePPO and scored on lines it never saw.

python examples/line_attention.py [--steps N] [--scenarios N] [--seed N] [--out FOLDER]

It reads only `observation="line"`, whose arrays docs/line-observation.md describes.
"""

import argparse
import time
from pathlib import Path

import gymnasium as gym
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.callbacks import BaseCallback, EveryNTimesteps
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.common.vec_env import VecNormalize
from torch import Tensor, nn

from rail_rescheduling_agents import as_agent, make_sb3_env, solve
from rail_rescheduling_env import Instance, LineGenerator

TRAINS = 6  # The train being decided, and those that leave its station nearest in time.
CALLS = 5  # Each of them is followed over this many calls.
WIDTH = 64
FAR = 1e6  # minutes


def squash(values: Tensor, scale: float) -> Tensor:
    """Between −1 and 1, and steepest for values smaller than `scale`."""
    return values / (values.abs() + scale)


class LineAttention(BaseFeaturesExtractor):
    """Makes a token of each train near the decision, and lets the train being decided attend to them.

    No weight depends on the number of rows, so the network suits lines of any size.
    """

    def __init__(self, observation_space: gym.spaces.Dict) -> None:
        super().__init__(observation_space, features_dim=3 * WIDTH)
        self.columns = {key: box.columns for key, box in observation_space.items() if hasattr(box, "columns")}
        blank = {key: torch.zeros(1, *box.shape) for key, box in observation_space.items()}
        token_size = self.tokens(blank)[0].shape[-1]
        self.embed = nn.Sequential(nn.Linear(token_size, WIDTH), nn.ReLU(), nn.Linear(WIDTH, WIDTH), nn.ReLU())
        self.attention = nn.MultiheadAttention(WIDTH, num_heads=4, batch_first=True)

    def forward(self, observation: dict[str, Tensor]) -> Tensor:
        tokens, present = self.tokens(observation)
        embedded = self.embed(tokens) * present[..., None]
        own = embedded[:, :1]
        attended, _ = self.attention(own, embedded, embedded, key_padding_mask=~present, need_weights=False)
        return torch.cat([own[:, 0], attended[:, 0], embedded[:, 1:].sum(dim=1)], dim=1)

    def read(self, observation: dict[str, Tensor], key: str, rows: Tensor | None = None) -> dict[str, Tensor]:
        """The columns of an array by name: whole, or at some rows for each environment."""
        array = observation[key]
        if rows is not None:
            environments = torch.arange(len(rows), device=rows.device).view(-1, *[1] * (rows.dim() - 1))
            array = array[environments, rows.long()]
        return dict(zip(self.columns[key], array.unbind(-1), strict=True))

    def nearest_calls(self, observation: dict[str, Tensor]) -> tuple[Tensor, Tensor]:
        """The rows of TRAINS calls at the station of the decision, its own first, and which of them exist."""
        own = self.read(observation, "decision")["call"].long().clamp(min=0)[:, None]
        links = self.read(observation, "links")
        departure = self.read(observation, "calls")["departure"]
        up = self.read(observation, "trains")["up"].gather(1, links["train"].long().clamp(min=0))
        same_place = (links["station"] == links["station"].gather(1, own)) & (up == up.gather(1, own))
        distance = (departure - departure.gather(1, own)).abs().masked_fill(~same_place, FAR).scatter(1, own, -1)
        distances, rows = distance.topk(TRAINS, largest=False)
        return rows, distances < FAR

    def tokens(self, observation: dict[str, Tensor]) -> tuple[Tensor, Tensor]:
        """The numbers of each token, as (environments, TRAINS, numbers), and which tokens exist."""
        # Walk along each train. `rows` and `exists` become (environments, TRAINS, CALLS).
        first_rows, present = self.nearest_calls(observation)
        walk = [first_rows.masked_fill(~present, -1)]
        for _ in range(CALLS - 1):
            onward = self.read(observation, "links", walk[-1])["next_call"].long()
            walk.append(onward.masked_fill(walk[-1] < 0, -1))
        rows = torch.stack(walk, dim=2)
        exists = rows >= 0
        call = self.read(observation, "calls", rows)
        station = self.read(observation, "stations", self.read(observation, "links", rows)["station"])
        train = self.read(observation, "trains", self.read(observation, "links", first_rows)["train"])

        def gap(column: str) -> Tensor:
            """How much more a train has than the one being decided, at the stations that both will reach."""
            return (call[column] - call[column][:, :1]) * exists[:, :1]

        for_each_call = [
            exists.float(),
            squash(gap("arrival"), 8),
            squash(gap("departure"), 8),
            squash(gap("min_run"), 8),
            squash(call["departure"] - call["planned_departure"], 15),
            squash(call["departure"] - call["arrival"], 5),
            call["stops"],
            squash(station["vacant"], 1),
        ]
        for_each_train = [
            train["weight"] / 3,
            (train["weight"] / train["weight"][:, :1].clamp(min=1)).clamp(min=0.1).log(),
            (train["priority"] - train["priority"][:, :1]).sign(),
            squash(call["calls_left"][..., 0], 3),
            squash(call["arrival"][..., 0], 10),
            squash(call["departure"][..., 0], 10),
            call["phase"][..., 0] == 2,  # It stands at the station.
            call["phase"][..., 0] == 3,  # It has left.
            call["held"][..., 0],
            call["joins"][..., 0],
        ]
        decision = self.read(observation, "decision")
        rules = self.read(observation, "rules")
        for_all = [
            *observation["action_mask"].unbind(-1),
            decision["departing"],
            squash(decision["stop_in"], 3),
            rules["any_overtaking"],
            rules["arrival_gap"] / 4,
            (rules["start_supplement"] + rules["stop_supplement"]) / 4,
        ]
        parts = [
            (torch.stack(for_each_call, dim=-1) * exists[..., None]).flatten(2),
            torch.stack(for_each_train, dim=-1),
            torch.stack(for_all, dim=-1)[:, None].expand(-1, TRAINS, -1),
        ]
        return torch.cat(parts, dim=-1), present


def new_model(lines: int, seed: int) -> MaskablePPO:
    env = make_sb3_env(
        256,
        env_id="RailRescheduling-v1",
        observation="line",
        instance="short",
        pool=lines,
        decisions="contested",
        reward="forecast",
        z2_weight=0,
        threads=1,
    )
    return MaskablePPO(
        "MultiInputPolicy",
        VecNormalize(env, norm_obs=False, gamma=0.95),
        policy_kwargs={"features_extractor_class": LineAttention, "net_arch": [WIDTH], "activation_fn": nn.ReLU},
        learning_rate=lambda share_left: 0.002 * max(share_left, 0),
        n_steps=16,
        batch_size=512,
        n_epochs=2,
        gamma=0.95,
        gae_lambda=0.8,
        ent_coef=0.01,
        seed=seed,
    )


def against_fcfs(model: MaskablePPO, scenarios: list[Instance]) -> float:
    """The model's total Z1 over that of first come, first served. Below 1 is better."""
    agent = as_agent(model)
    ours = sum(solve(scenario, agent).z1 for scenario in scenarios)
    return ours / sum(solve(scenario, "fcfs").z1 for scenario in scenarios)


class SaveAndScore(BaseCallback):
    def __init__(self, path: Path, scenarios: list[Instance]) -> None:
        super().__init__()
        self.path = path
        self.scenarios = scenarios

    def _on_step(self) -> bool:
        self.model.save(self.path)
        score = against_fcfs(self.model, self.scenarios)
        print(f"validation after {self.num_timesteps} steps and {time.process_time():.0f} CPU seconds: {score:.3f}")
        return True


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--steps", type=int, default=3 * 2**19)
    parser.add_argument("--scenarios", type=int, default=200, help="held out; half as many are for validation")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("runs/line-attention"), help="the folder for model.zip")
    args = parser.parse_args()
    if args.steps < 1 or args.scenarios < 2:
        parser.error("--steps must be at least 1, and --scenarios at least 2")
    args.out.mkdir(parents=True, exist_ok=True)
    path = args.out / "model.zip"
    torch.set_num_threads(1)
    short = LineGenerator.family("short")
    validation = [short.scenario(seed, "validation") for seed in range(args.scenarios // 2)]
    held_out = [short.scenario(seed, "test") for seed in range(args.scenarios)]

    model = new_model(lines=max(1, args.steps // 512), seed=args.seed)
    model.learn(args.steps, EveryNTimesteps(max(args.steps // 8, 2**14), SaveAndScore(path, validation)))
    model.save(path)
    print(f"held out: {against_fcfs(model, held_out):.3f}")
