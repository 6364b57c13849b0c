from pathlib import Path

from rail_rescheduling_env.core.v0.features import OWN_FEATURES, RIVAL_FEATURES
from rail_rescheduling_env.core.v0.features import SIZE as OBSERVATION_SIZE
from rail_rescheduling_env.envs.single import RailReschedulingEnv


def test_the_page_lists_every_feature_in_order():
    page = (Path(__file__).parents[2] / "docs" / "observation.md").read_text(encoding="utf-8")
    listed = [line for line in page.splitlines() if line[:2] == "| " and line[2].isdigit()]
    assert listed == [
        f"| {place} | `{name}` | {'flag' if scale < 1e-6 else format(scale, 'g')} | {meaning} |"
        for features in (OWN_FEATURES, RIVAL_FEATURES)
        for place, (name, scale, meaning) in enumerate(features)
    ]
    assert f"({OBSERVATION_SIZE},)" in RailReschedulingEnv.__doc__
