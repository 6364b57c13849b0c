from pathlib import Path

from rail_rescheduling_env.core.v0 import features as v0
from rail_rescheduling_env.core.v1 import features as v1
from rail_rescheduling_env.envs.single import RailReschedulingEnv

PAGE = (Path(__file__).parents[2] / "docs" / "observation.md").read_text(encoding="utf-8")
PARTS = [  # the features of each, and how often they are repeated
    (v0.OWN_FEATURES, 1),
    (v0.RIVAL_FEATURES, v0.RIVALS),
    (v1.SITUATION_FEATURES, 1),
    (v1.DISRUPTION_FEATURES, v1.DISRUPTIONS),
    (v1.QUEUE_FEATURES, 1),
    (v1.WAITING_FEATURES, v1.WAITING),
    (v1.CLAIM_FEATURES, v1.CLAIMS),
]


def test_the_page_lists_every_feature_in_order():
    listed = [line for line in PAGE.splitlines() if line[:2] == "| " and line[2].isdigit()]
    assert listed == [
        f"| {place} | `{name}` | {'flag' if scale < 1e-6 else format(scale, 'g')} | {meaning} |"
        for features, _ in PARTS
        for place, (name, scale, meaning) in enumerate(features)
    ]
    assert f"({v0.SIZE},)" in RailReschedulingEnv.__doc__


def test_the_page_says_where_each_part_starts():
    rows = [line.split(" | ") for line in PAGE.splitlines() if line.startswith("| [")]
    start = 0
    for row, (features, repeats) in zip(rows, PARTS, strict=True):
        assert row[1] == str(start)
        assert row[2].removeprefix("1 × ") == f"{repeats} × {len(features)}".removeprefix("1 × ")
        start += repeats * len(features)
    assert start == v1.SIZE
