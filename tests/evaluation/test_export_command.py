import pytest
from ortools.linear_solver.python import model_builder

from rail_rescheduling_agents.cli import main


@pytest.fixture
def minari(tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    return pytest.importorskip("minari", reason="the minari extra is not installed")


def export(arguments):
    return main(["export", *arguments.split()])


@pytest.mark.parametrize(("flag", "optimum"), [("", 48), ("--z1 48", 71)])
def test_another_program_solves_the_exported_model(flag, optimum, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert export(f"zhengxi-case1 --out model.mps {flag}") == 0
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file("model.mps")
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    assert solver.objective_value == pytest.approx(optimum)


def test_an_episode_replays_in_the_recovered_environment(minari):
    assert export("zhengxi-case3 --minari rail/case-v0 --workers 0") == 0
    dataset = minari.load_dataset("rail/case-v0")
    assert dataset.storage.metadata["observation_version"] == "RailRescheduling-v0"
    environment, (episode,) = dataset.recover_environment(), dataset
    observation, info = environment.reset(seed=0)
    for step, action in enumerate(episode.actions):
        assert (observation == episode.observations[step]).all()
        assert episode.infos["action_mask"][step][action]
        observation, reward, terminated, _, info = environment.step(action)
        assert (reward, terminated) == (episode.rewards[step], episode.terminations[step])
    assert (info["z1"], info["z2"]) == (200, 72)


def test_drawn_episodes_are_optimal_and_from_the_train_split(minari, capsys):
    assert export("zhengxi --minari rail/drawn-v0 --episodes 3 --workers 0") == 0
    assert export("zhengxi --minari rail/drawn-v0 --episodes 1 --workers 0") == 2
    assert "exists" in capsys.readouterr().err
    dataset = minari.load_dataset("rail/drawn-v0")
    for number, about in enumerate(dataset.storage.get_episode_metadata(range(3))):
        assert (about["scenario"], about["z1"]) == (f"zhengxi-train-{number}", about["lower_bound"])
        assert dataset[number].rewards.sum() == pytest.approx(-about["z1"], abs=1)


def test_disruptions_are_recorded_in_the_second_environment(minari):
    assert export("zhengxi-both --single-line S4,S5,16:00,18:00 --minari rail/shared-v0 --workers 0") == 0
    dataset = minari.load_dataset("rail/shared-v0")
    environment = dataset.recover_environment()
    assert environment.spec.id == dataset.storage.metadata["observation_version"] == "RailRescheduling-v1"
    environment.reset(seed=0)
    infos = [environment.step(action)[4] for action in dataset[0].actions]
    (about,) = dataset.storage.get_episode_metadata([0])
    assert infos[-1]["z1"] == about["lower_bound"] > 0


def test_an_interrupted_export_leaves_no_dataset(minari, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("minari.dataset.minari_storage.MinariStorage.update_metadata", interrupt)
        assert export("zhengxi-case1 --minari rail/cut-v0 --workers 0") == 130
    assert export("zhengxi-case1 --minari rail/cut-v0 --workers 0") == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("zhengxi --minari no-version", "NAME-vN"),
        ("zhengxi --minari a-v0 --z1 3", "--z1 goes with --out"),
        ("zhengxi --minari a-v0 --time-limit 0", "time limit"),
        ("zhengxi --out a.mps --episodes 3", "--episodes goes with --minari"),
        ("zhengxi-case1 --minari a-v0 --episodes 3", "one episode"),
        ("two-way --minari a-v0 --env-id RailRescheduling-v0", "need RailRescheduling-v1"),
        ("mixed --minari a-v0 --delay 5:S1:10", "its own delays"),
    ],
)
def test_bad_requests_are_refused(arguments, message, minari, capsys):
    assert export(arguments) == 2
    assert message in capsys.readouterr().err
