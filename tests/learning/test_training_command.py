import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from rail_rescheduling_agents.cli import main

QUICK = ["--validation", "2", "--ppo", "num_envs=8", "--ppo", "n_steps=16"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    assert main(["train", "mixed", "zhengxi", *QUICK, "--pool", "2", "--steps", "1", "--out", str(folder)]) == 0
    return folder


@pytest.fixture
def run(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def read(path):
    return json.loads(path.read_text())


def test_each_run_gets_a_folder_of_its_own(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        assert main(["train", *QUICK, "--steps", "1", "--delay-count", "2", "3", "--hidden", "8"]) == 0
    output = capsys.readouterr()
    assert str(Path("runs/train-2/policy.npz")) in output.out and "of fcfs" in output.err
    config = read(tmp_path / "runs/train-1/config.json")
    assert (config["disturbances"]["count"], config["hidden"]) == ([2, 3], [8])


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_the_work(tmp_path, interrupt):
    launcher = Path(__file__).parents[2] / "train.py"
    command = [sys.executable, launcher, *QUICK, "--steps", "100000000", "--out", tmp_path]
    # A shell starts background jobs with Ctrl-C ignored, which the child would inherit.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        signal.signal(signal.SIGINT, usual)
        while not (tmp_path / "ppo.csv").exists():
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.05)
        process.send_signal(interrupt)
        errors = process.communicate(timeout=120)[1]
    assert process.returncode == 130 and "--resume" in errors and "Traceback" not in errors
    steps = read(tmp_path / "state.json")["steps"]
    assert steps > 0 and (tmp_path / "checkpoint.zip").exists()
    assert main(["train", "--resume", str(tmp_path), "--steps", str(steps + 1), "--quiet"]) == 0
    assert read(tmp_path / "state.json")["steps"] == steps + 128


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("medum", "choose from medium"),
        ("absent.json", "no such file"),
        ("--stages ppo,dagger", "no stage 'dagger'"),
        ("--stages ppo:0", "positive number"),
        ("--stages imitate --steps 5", "give minutes"),
        ("--minutes nan", "minutes must be"),
        ("--steps 0", "steps must be"),
        ("--seed -1", "the seed"),
        ("--hidden 64,0", "hidden layer"),
        ("--pool 5", "needs a family"),
        ("medium --pool 0", "pool must be"),
        ("--delay-count 3 1", "count"),
        ("--ppo gama=0.9", "no setting 'gama'"),
        ("--ppo gamma=high", "gamma must be"),
        ("--ppo batch_size=1000", "must divide"),
        ("--ppo reward=vector", "choose from forecast"),
        ("--ppo seed=3", "with --seed"),
        ("--ppo clip_range=wide", "clip_range must be"),
        ("--ppo device=abacus", "cannot be used"),
        ('--ppo policy_kwargs={"net_arch":[8]}', "--hidden"),
        ('--ppo policy_kwargs={"optimizer_kwargs":{"speed":1}}', "speed"),
        ("--from absent.npz", "cannot be read"),
        ("--resume .", "no config.json"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["train", *arguments.split()]) == 2
    assert message in capsys.readouterr().err and not any(tmp_path.iterdir())


def test_a_run_is_replaced_only_on_request(run, capsys):
    (run / "notes.txt").write_text("mine")
    command = ["train", *QUICK, "--steps", "200", "--out", str(run)]
    assert main(command) == 2 and "--resume" in capsys.readouterr().err
    assert main(["train", "--resume", str(run), "--seed", "1"]) == 2 and "leave out seed" in capsys.readouterr().err
    assert main([*command, "--fresh", "--from", str(run)]) == 2 and "would be lost" in capsys.readouterr().err
    assert main([*command, "--fresh"]) == 0
    assert read(run / "state.json")["steps"] == 256 and (run / "notes.txt").exists()


@pytest.mark.parametrize("name", ["config.json", "policy.npz", "lines"])
def test_other_files_with_the_names_of_a_run_are_never_replaced(name, tmp_path, capsys):
    (tmp_path / name).write_text('{"format": 1}')
    assert main(["train", "--out", str(tmp_path), "--fresh"]) == 2
    assert "another folder" in capsys.readouterr().err and [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("config.json", {"format": 2}, "newer"),
        ("config.json", {"ppo": None}, "ppo: expected"),
        ("config.json", {"pools": [{"size": 2}]}, "'generator' is missing"),
        ("config.json", {"hidden": 64}, "must be a list"),
        ("state.json", {"stage": 1}, "no state"),
        ("state.json", {"steps": "many"}, "steps"),
        ("checkpoint.zip", None, "not a checkpoint"),
        ("policy.npz", None, "not a policy"),
    ],
)
def test_a_damaged_run_is_refused_by_name(run, name, change, message, capsys):
    (run / name).write_text(json.dumps(read(run / name) | change) if change else "damaged")
    assert main(["train", "--resume", str(run), "--steps", "1000"]) == 2
    errors = capsys.readouterr().err
    assert name in errors and message in errors
