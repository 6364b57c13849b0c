"""What all commands share: how an agent is named, `--version`, and the answer to a typo."""

import pytest

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.cli import main
from rail_rescheduling_agents.naming import parse_agent
from rail_rescheduling_env import InputError


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("sspio", ("sspio", None, None, {})),
        ("sspio@1,pigeons=50", ("sspio", 1, None, {"pigeons": 50})),
        ("policy@information=online", ("policy", None, "online", {})),
        ("me@host/rule.py:go@0.5,decisions=contested", ("me@host/rule.py:go", 0.5, None, {"decisions": "contested"})),
        ("m.zip@normalize=false,wrap=a@b.py:W", ("m.zip", None, None, {"normalize": False, "wrap": "a@b.py:W"})),
    ],
)
def test_settings_follow_an_at_sign(text, parts):
    assert parse_agent(text) == parts


@pytest.mark.parametrize("text", ["sspio@soon", "sspio@-1", "sspio@1,2", "fcfs@", "fcfs@information=some"])
def test_bad_settings_are_refused_with_the_agent_s_name(text):
    with pytest.raises(InputError, match=f"agent '{text}'"):
        parse_agent(text)


def test_settings_in_the_name_win_over_the_call_s():
    assert solve("zhengxi-case3", "fcfs@information=online", information="full").information == "online"
    named = solve("zhengxi-case4", "ant-colony@iterations=2", iterations=5)
    assert named.history == solve("zhengxi-case4", "ant-colony", iterations=2).history


def test_solve_takes_settings_and_warns_of_illegal_actions(tmp_path, capsys):
    (tmp_path / "stubborn.py").write_text("def choose(observation, mask): return int(mask.argmin())")
    assert main(["solve", "zhengxi-case3", "--agent", f"{tmp_path / 'stubborn.py'}:choose@decisions=contested"]) == 0
    assert "illegal action" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("--version", 0, "rail-resched 0."),
        ("evalute", 2, "did you mean evaluate?"),
        ("--verison", 2, "did you mean --version?"),
        ("xyz", 2, "choose from solve, check"),
        ("solve zhengxi --agnet fcfs", 2, "did you mean --agent?"),
        ("solve zhengxi --time=3", 2, "did you mean --time-limit?"),
        ("render zhengxi --ouy a.png", 2, "did you mean --out?"),
    ],
)
def test_the_version_and_the_nearest_word_are_given(arguments, code, words, capsys):
    with pytest.raises(SystemExit) as ending:
        main(arguments.split())
    assert ending.value.code == code
    assert words in "".join(capsys.readouterr())
