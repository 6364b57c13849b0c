import json
import re

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

from rail_rescheduling_agents import make_sb3_env, solve
from rail_rescheduling_agents.cli import main
from rail_rescheduling_env import InputError
from rail_rescheduling_env.pictures import write_replay


def render(out, *arguments):
    return main(["render", *map(str, arguments), "--out", str(out)])


def runs_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page.read_text())[1])["runs"]


def test_a_page_holds_agents_and_saved_schedules(tmp_path, case4, capsys):
    case4["milp"].save(tmp_path / "best.csv")
    assert render(tmp_path / "run.html", "zhengxi-case4", "--agent", "fcfs", "--schedule", tmp_path / "best.csv") == 0
    assert [(run["label"], run["z1"]) for run in runs_of(tmp_path / "run.html")] == [("fcfs", 746), ("best.csv", 472)]
    assert capsys.readouterr().out.endswith(f"Wrote {tmp_path / 'run.html'}\n")


def test_runs_of_different_kinds_share_a_page_and_a_disruption(tmp_path):
    agents = ["--agent", "fcfs@information=online", "--agent", "milp@5"]
    assert render(tmp_path / "run.html", "zhengxi", "--block", "S2,S3,14:50,15:50", *agents) == 0
    online, optimum = runs_of(tmp_path / "run.html")
    assert (online["online"], optimum["online"], optimum["z1"]) == (True, False, 1456)


def test_a_users_own_model_is_drawn_only_if_its_code_is_allowed(tmp_path, capsys):
    from sb3_contrib import MaskablePPO

    MaskablePPO("MlpPolicy", make_sb3_env(1), policy_kwargs={"net_arch": [4]}, seed=0).save(tmp_path / "mine.zip")
    arguments = ["zhengxi-case4", "--agent", tmp_path / "mine.zip", "--agent", "fcfs"]
    assert render(tmp_path / "run.html", *arguments) == 2
    assert "--allow-code" in capsys.readouterr().err
    assert render(tmp_path / "run.html", *arguments, "--allow-code") == 0
    mine, fcfs = runs_of(tmp_path / "run.html")
    assert mine["label"].endswith("mine.zip")
    assert mine["z1"] != fcfs["z1"]


def test_the_policy_is_the_default_and_takes_its_likeliest_move(tmp_path):
    assert render(tmp_path / "run.html", "zhengxi-case4") == 0
    [run] = runs_of(tmp_path / "run.html")
    asked = [[move["probability"] for move in decision["moves"]] for decision in run["decisions"]]
    asked = [shares for shares in asked if shares[0] is not None]
    assert run["label"] == "policy"
    assert asked
    assert all(shares[0] == max(shares) and sum(shares) == pytest.approx(1, abs=0.01) for shares in asked)


@pytest.mark.parametrize("figure", ["diagram", "differences", "occupancy", "delays", "convergence"])
def test_each_figure_compares_agents(tmp_path, figure):
    agents = "--agent", "fcfs", "--agent", "sspio"
    assert render(tmp_path / "a.svg", "zhengxi", "--delay", "5:S1:arrival:10", *agents, "--figure", figure) == 0
    assert re.search("fcfs[^>]*48", (tmp_path / "a.svg").read_text())


def test_a_gif_has_agents_side_by_side_and_moves(tmp_path):
    assert render(tmp_path / "a.gif", "zhengxi-case4", "--agent", "fcfs", "--agent", "random", "--seconds", 0.8) == 0
    with Image.open(tmp_path / "a.gif") as gif:
        assert (gif.size, gif.n_frames) == ((2 * 704, 528), 10)
        first = np.array(gif.convert("RGB"))
        gif.seek(9)
        assert (np.array(gif.convert("RGB")) != first).mean() > 0.01


def test_an_mp4_lasts_as_asked_and_then_pauses(tmp_path):
    assert render(tmp_path / "a.mp4", "zhengxi-case4", "--agent", "fcfs", "--seconds", 0.5) == 0
    assert imageio_ffmpeg.count_frames_and_secs(str(tmp_path / "a.mp4"))[0] == 25 * (0.5 + 1.5)


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("a.jpg", [], "must end in .png"),
        ("a.gif", ["--figure", "delays"], "--figure is for"),
        ("a.png", ["--seconds", "3"], "--seconds has no use"),
        ("a.gif", ["--seconds", "nan"], "more than 0"),
        ("a.png", ["--window", "17:00-14:00"], "does not end after"),
        ("a.png", ["--window", "noon"], "--window: write"),
        ("a.png", ["--window", "02:00-03:00"], "no train runs"),
        ("a.png", ["--figure", "occupancy", "--station", "S9"], "no station 'S9'"),
        ("a.png", ["--figure", "convergence"], "kept no history"),
        ("a.png", ["--figure", "differences"], "takes two runs, not 1"),
        ("a.png", ["--agent", "sspio@1,pigeon=5"], "pigeons"),
        ("a.png", ["--block", "S1,S3,14:00,15:00"], "S3"),
        ("a.html", ["--agent", "milp", "--information", "online"], "cannot run online"),
        ("a.html", ["--schedule", "missing.json"], "missing.json"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, capsys, name, arguments, cause):
    assert render(tmp_path / name, "zhengxi-case4", "--agent", "fcfs", *arguments) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_a_broken_schedule_is_drawn_with_a_warning_but_not_played(tmp_path, case4, capsys):
    content = case4["milp"].to_dict()
    content["trains"][0]["calls"][0]["arrival"] = "12:00"
    (tmp_path / "early.json").write_text(json.dumps(content))
    with pytest.warns(UserWarning, match="early.json breaks the rules"):
        assert render(tmp_path / "a.svg", "zhengxi-case4", "--schedule", tmp_path / "early.json") == 0
        assert render(tmp_path / "a.html", "zhengxi-case4", "--schedule", tmp_path / "early.json") == 2
    for said in (capsys.readouterr().out, (tmp_path / "a.svg").read_text()):
        assert "breaks the rules" in said
        assert "optimal" not in said  # as the file claims


def test_runs_of_different_scenarios_are_not_compared(tmp_path, case4):
    with pytest.raises(InputError, match="cannot be compared"):
        write_replay([case4["milp"], solve("zhengxi-case1", "fcfs")], tmp_path / "a.html")
