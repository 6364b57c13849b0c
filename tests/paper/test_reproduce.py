import pytest

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.cli import main
from rail_rescheduling_agents.paper.cases import solve_harder_cases
from rail_rescheduling_agents.paper.printed import printed_result
from rail_rescheduling_agents.paper.tables import matching_times
from rail_rescheduling_env import check


def broken(result):
    return {(violation.rule, violation.station) for violation in check(result.instance, result.schedule)}


@pytest.mark.parametrize(
    ("case", "total_delay", "z1", "faults"),
    [(1, 49, 49, {(5, "S5")}), (2, 112, 224, set()), (3, 62, 62, {(7, "S2")}), (4, 427, 747, set())],
)
def test_the_printed_tables_through_the_checker(case, total_delay, z1, faults):
    result = printed_result(case, corrected=True)
    assert (result.total_delay, result.z1, broken(result)) == (total_delay, z1, faults)


def test_the_misprint_in_table_2_is_reported():
    assert (2, "S6") in broken(printed_result(2, corrected=False))


@pytest.mark.parametrize(("case", "agent", "times"), [(1, "sspio", 36), (2, "sspio", 36), (4, "plan-order", 132)])
def test_a_table_is_reproduced_but_for_one_time(case, agent, times):
    assert matching_times(solve(f"zhengxi-case{case}", agent), case) == times - 1


def test_the_command_writes_every_table_and_figure(tmp_path, capsys):
    assert main(["reproduce", "--out", str(tmp_path), "--figures", "svg"]) == 0
    report, printed = (tmp_path / "report.md").read_text(encoding="utf-8"), capsys.readouterr().out
    for words in (*(f"Table {n}:" for n in range(1, 7)), "17:35 (17:36)", "Z1 472, Z2 72 (proven optimal)", "rule 7"):
        assert words in report
        assert words in printed
    assert "| sspio | 5, 6 | 6 at S1: 1 to 2 | 71 | 71 |" in report
    for number in (1, 2, 3):
        assert f"(figure{number}.svg)" in report
        assert "<svg" in (tmp_path / f"figure{number}.svg").read_text(encoding="utf-8")


def test_in_the_figures_of_convergence_each_search_has_something_to_find():
    cases = solve_harder_cases(seed=0).values()
    for search in ("sspio", "colony"):
        histories = [getattr(case, search).history for case in cases]
        assert any(history[-1][0] < history[0][0] for history in histories)
        assert any(len({z2 for _, z2 in history}) > 1 for history in histories)
    assert [(case.optimum.z1, case.optimum.status) for case in cases] == [(1456, "optimal"), (2577, "optimal")]


def test_a_folder_that_cannot_be_written_is_bad_input(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["reproduce", "--out", str(tmp_path / "file")]) == 2
    assert "cannot be written" in capsys.readouterr().err
