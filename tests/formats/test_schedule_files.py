import csv
import json
from dataclasses import replace

import openpyxl
import pytest
from lines import awkward_line

from rail_rescheduling_agents import solve
from rail_rescheduling_env import InputError, load_instance, load_result

ENDINGS = ["json", "csv", "xlsx"]
ODD_NAMES = ["=1+1", "007", "'quoted", 'a,"b"; c', "洛阳龙门", "-5", "@x", "#N/A", " two  spaces", "line\nbreak", "1E5"]


@pytest.fixture(scope="module")
def case():
    return solve("zhengxi-case4", "fcfs")


def renamed(name):
    """The paper's first case, with its late train and that train's station both given this name."""
    text = json.dumps(load_instance("zhengxi-case1").to_dict())
    for old in ('"name": "5", "priority"', '"train": "5"'):
        text = text.replace(old, old.replace('"5"', json.dumps(name)))
    return load_instance(json.loads(text.replace('"S1"', json.dumps(name))))


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_result_reads_back_whole(ending, tmp_path):
    for seed in range(8):
        result = solve(awkward_line(seed), "random", seed=seed, information=("full", "online")[seed % 2])
        result.save(tmp_path / f"schedule.{ending}")
        undisturbed = result.instance.with_delays([], closed=[])
        back = load_result(tmp_path / f"schedule.{ending}", undisturbed)
        assert back == result


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_names_read_back(name, ending, tmp_path):
    result = solve(renamed(name), "fcfs")
    result.save(tmp_path / f"schedule.{ending}")
    assert load_result(tmp_path / f"schedule.{ending}", result.instance) == result


def test_a_formula_stays_text(tmp_path):
    result = replace(solve(renamed("=1+1"), "fcfs"), agent="=2+2")
    result.save(tmp_path / "schedule.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "schedule.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "=2+2")} == {"s"}
    result.save(tmp_path / "schedule.csv")
    rows = list(csv.reader((tmp_path / "schedule.csv").read_text().splitlines()))
    assert not any(cell.startswith("=") for row in rows for cell in row)


def test_exactly_the_changed_times_and_tracks_are_bold(case, tmp_path):
    case.save(tmp_path / "schedule.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "schedule.xlsx")["Schedule"].iter_rows(min_row=2)
    for row, (_, planned, call) in zip(rows, case.calls(), strict=True):
        assert [bool(cell.font.b) for cell in row[2:5]] == [
            a != b for a, b in zip(planned[1:4], call[1:4], strict=True)
        ]


def test_a_table_survives_a_spreadsheet(case, tmp_path):
    case.save(tmp_path / "schedule.csv")
    header, *rows = csv.reader((tmp_path / "schedule.csv").read_text().splitlines())
    with open(tmp_path / "schedule.csv", "w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=";").writerows([["Revised"], [], header, *rows[::-1]])
    assert load_result(tmp_path / "schedule.csv", case.instance) == case


@pytest.mark.parametrize(
    ("ending", "old", "new", "message"),
    [
        ("json", '"format": 1', '"format": 3', "format 3 is newer"),
        ("csv", "format,1", "format,3", "format 3 is newer"),
        ("csv", "\n1,S2,", "\n1,S9,", "row 3: there is no call of train '1' at 'S9'"),
        ("csv", "\n1,S2,", "\n1,S1,", "row 3: .* given twice"),
        ("json", '"station": "S2"', '"station": "S9"', "train '1' calls at"),
    ],
)
def test_faults_are_named(ending, old, new, message, case, tmp_path):
    path = tmp_path / f"schedule.{ending}"
    case.save(path)
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        load_result(path, case.instance)
