import pytest

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.cli import main
from rail_rescheduling_env import InputError, load_instance, load_suite
from rail_rescheduling_env.scenarios import suites


@pytest.mark.parametrize(
    ("name", "count", "trains", "stations"),
    [
        ("paper", 4, 11, 6),
        ("small", 400, 11, 6),
        ("medium", 60, 30, 12),
        ("large", 20, 100, 20),
        ("severe", 6, 300, 25),
    ],
)
def test_each_suite_has_its_size_and_sound_references(name, count, trains, stations):
    suite = load_suite(name)
    assert len({scenario.name for scenario in suite}) == len(suite.references) == count
    for scenario, reference in zip(suite, suite.references, strict=True):
        assert scenario.delays
        assert (len(scenario.trains), len(scenario.stations)) == pytest.approx((trains, stations), rel=0.1)
        assert 0 < reference.lower_bound <= reference.z1 <= solve(scenario, "fcfs").z1
        assert reference.status == "feasible" or reference.lower_bound == reference.z1


@pytest.mark.parametrize("name", suites.SIZES)
def test_every_reference_has_a_schedule_that_the_checker_passes(name):
    suite = load_suite(name)
    assert len(suite.references) == suites.SIZES[name]
    for place, reference in enumerate(suite.references):
        assert suite.reference_result(place).z1 == reference.z1 >= reference.lower_bound > 0
        assert reference.status == "feasible" or reference.lower_bound == reference.z1


@pytest.mark.parametrize("name", sorted(suites.SIZES.keys() - {"severe"}))
def test_no_stored_online_score_beats_its_reference(name):
    suite = load_suite(name)
    for online, reference in zip(suite.online_scores, suite.references, strict=True):
        assert (online.z1, online.z2) >= (reference.z1, reference.z2)


def test_the_paper_s_references_are_its_optima():
    assert [reference[:2] for reference in load_suite("paper").references] == [
        (48, 71),
        (224, 71),
        (200, 72),
        (472, 72),
    ]


@pytest.mark.parametrize(("name", "proven"), [("small", 400), ("medium", 60), ("large", 19)])
def test_no_proof_is_lost(name, proven):
    assert sum(reference.status == "optimal" for reference in load_suite(name).references) >= proven


def test_small_is_the_paper_s_line_under_both_rules():
    for rule in ("priority", "any"):
        part = load_suite(f"small/{rule}")
        assert len(part) == 200
        assert {(s.rules.overtaking, s.trains) for s in part} == {(rule, load_instance("zhengxi").trains)}
        assert solve(part[7], "milp").z1 == part.references[7].z1


def test_training_and_validation_draw_no_scenario_of_small():
    line, frozen = load_instance("zhengxi"), {scenario.delays for scenario in load_suite("small")}
    for split in ("train", "validation"):
        assert frozen.isdisjoint(suites.USUAL_DISTURBANCES.draw(line, seed, split).delays for seed in range(400))


def test_freezing_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(suites, "FOLDER", tmp_path)
    suites.freeze("paper")
    assert suites.frozen_scenarios.__wrapped__("paper") == tuple(suites.draw_suite("paper"))


def test_unknown_suites_are_refused():
    with pytest.raises(InputError, match="choose from paper, small"):
        load_suite("tiny")
    with pytest.raises(InputError, match="choose from paper/priority"):
        load_suite("paper/any")


def test_a_suite_is_saved_as_instance_files(tmp_path):
    assert main(["suites", "paper", "--save", str(tmp_path)]) == 0
    assert [load_instance(path) for path in sorted(tmp_path.iterdir())] == list(load_suite("paper"))
