"""Format 2 is written only for what needs it, and reads back whole."""

import csv
import json
from itertools import chain
from pathlib import Path

import openpyxl
import pytest
from lines import awkward_line

from rail_rescheduling_env import Disruption, InputError, Instance, Result, load_instance, load_result
from rail_rescheduling_env.model.loading import BUILT_IN, DATA

TESTS = Path(__file__).parents[1]
RELEASED = TESTS / "released" / "a79ac41"
BLOCKAGE = Disruption("blockage", "S2", "S3", 890, 950, estimate=40)


def planned(instance):
    return Result(instance, instance.plan(), "plan")


def cells(path):
    """A workbook's bytes hold the time of writing. Its one fraction, `seconds`, is read to nine places."""
    found = []
    for sheet in openpyxl.load_workbook(path):
        for cell in chain.from_iterable(sheet.rows):
            value = round(cell.value, 9) if isinstance(cell.value, float) else cell.value
            found.append((sheet.title, cell.coordinate, value, cell.font.b))
    return found


@pytest.mark.parametrize("name", ["instance.json", "drawn.json"])
def test_an_instance_of_format_1_is_written_byte_for_byte_as_the_release_wrote_it(name, tmp_path):
    load_instance(RELEASED / name).save(tmp_path / name)
    assert (tmp_path / name).read_bytes() == (RELEASED / name).read_bytes()


@pytest.mark.parametrize(
    ("name", "content_of"),
    [("schedule.json", Path.read_bytes), ("schedule.csv", Path.read_bytes), ("schedule.xlsx", cells)],
)
def test_a_schedule_of_format_1_is_written_as_the_release_wrote_it(name, content_of, tmp_path):
    load_result(RELEASED / name, RELEASED / "instance.json").save(tmp_path / name)
    assert content_of(tmp_path / name) == content_of(RELEASED / name)


def test_each_new_thing_alone_makes_format_2():
    line = load_instance("zhengxi")
    first, *others = line.stations
    sharing = first._replace(tracks=(*first.tracks, first.tracks[0]._replace(name="S", direction="both")))
    newer = [
        line.with_delays([], disruptions=[BLOCKAGE]),
        Instance("x", line.rules._replace(opposing_headway=5), line.stations, line.trains),
        Instance("x", line.rules, (sharing, *others), line.trains),
    ]
    for instance in newer:
        assert instance.to_dict()["format"] == 2
        assert load_instance(instance.to_dict()) == instance
    assert newer[0].with_delays([], disruptions=[]).to_dict() == line.to_dict()
    assert load_instance(line.to_dict() | {"format": 2}).to_dict()["format"] == 1


def test_an_instance_of_format_2_reads_back(tmp_path):
    for seed in range(30):
        instance = awkward_line(seed, disruptions=True, two_way=seed % 3 > 0)
        instance.save(tmp_path / "line.json")
        assert load_instance(tmp_path / "line.json") == instance


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_a_schedule_brings_its_disruptions_back(ending, tmp_path):
    kinds = set()
    for seed in range(10):
        result = planned(awkward_line(seed, disruptions=True, two_way=seed % 3 > 0))
        result.save(tmp_path / f"schedule.{ending}")
        undisturbed = result.instance.with_delays([], closed=[], disruptions=[])
        assert load_result(tmp_path / f"schedule.{ending}", undisturbed) == result
        assert load_result(tmp_path / f"schedule.{ending}", result.instance) == result  # None is added twice.
        kinds.update(disruption.kind for disruption in result.instance.disruptions)
    assert kinds == {"blockage", "speed_limit", "single_line"}


def test_a_schedule_shows_its_disruptions_and_directions_to_a_reader(tmp_path):
    result = planned(load_instance("zhengxi-both").with_delays([], disruptions=[BLOCKAGE]))
    written = {"kind": "blockage", "from": "S2", "to": "S3", "start": "14:50", "end": "15:50", "estimate": 40}
    content = result.to_dict()
    assert (content["format"], content["disruptions"]) == (2, [written])
    assert [train["direction"] for train in content["trains"]] == [train.direction for train in result.instance.trains]
    result.save(tmp_path / "schedule.csv")
    rows = list(csv.DictReader((tmp_path / "schedule.csv").read_text().splitlines()))
    assert {row["direction"] for row in rows} == {"down", "up"}
    about = {row["field"]: row["value"] for row in rows}
    assert (about["format"], json.loads(about["disruptions 1"])) == ("2", written)


@pytest.mark.parametrize(
    ("name", "message"),
    [("blockage", "the field 'disruptions'"), ("turnaround", "train 'U[0-9]+': the direction 'up'")],
)
def test_a_file_that_needs_format_2_and_says_1_is_refused(name, message):
    content = json.loads((TESTS / "disrupted" / f"{name}.json").read_text()) | {"format": 1}
    with pytest.raises(InputError, match=f"{message} belongs to format 2"):
        load_instance(content)


def test_a_turnaround_or_a_schedule_s_disruption_is_not_ignored_in_format_1(tmp_path):
    line = load_instance("zhengxi")
    content = line.to_dict()
    content["trains"][1]["stock"] = {"from": "1", "minutes": 5}
    with pytest.raises(InputError, match="train '2': stock belongs to format 2"):
        load_instance(content)
    schedule = planned(line.with_delays([], disruptions=[BLOCKAGE])).to_dict() | {"format": 1}
    (tmp_path / "schedule.json").write_text(json.dumps(schedule))
    with pytest.raises(InputError, match="'disruptions' belongs to format 2"):
        load_result(tmp_path / "schedule.json", line)


def test_a_user_s_own_fields_in_format_1_are_still_ignored_though_format_2_has_their_names():
    line = load_instance("zhengxi")
    content = line.to_dict() | {"disruptions": "see the diary"}
    content["rules"]["opposing_headway"] = 9
    content["trains"][0] |= {"direction": "up", "stock": "CRH380A"}
    content["trains"][1] |= {"direction": "westbound", "stock": {"from": "the depot"}}
    content["stations"][0]["tracks"][0]["direction"] = "both"
    assert load_instance(content) == line


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"disruptions"', '"disruption"', "did you mean 'disruptions'"),
        ('"stock"', '"stocks"', r"trains\[\d+\] \('U\d+'\): there is no field 'stocks'; did you mean 'stock'"),
        ('"end": "18:00"', '"end": 1080', r"disruptions\[0\] \('S4'\): end: expected a time"),
        ('"kind": "single_line", ', "", r"disruptions\[0\] \('S4'\): the field 'kind' is missing"),
    ],
)
def test_a_fault_in_a_new_field_is_named(old, new, message):
    text = json.dumps(load_instance(TESTS / "disrupted" / "single-line.json").to_dict())
    with pytest.raises(InputError, match=message):
        load_instance(json.loads(text.replace(old, new, 1)))


@pytest.mark.parametrize(("case", "trains"), [(1, 15), (2, 20), (3, 30), (4, 40)])
def test_the_beijing_tianjin_cases_are_built_in_and_cite_their_source(case, trains):
    name = f"beijing-tianjin-{case}"
    assert len(load_instance(name).trains) == trains
    assert "Ding, Zhang, Wang, Zhang, Lu and Xin" in json.loads((DATA / BUILT_IN[name].file).read_text())["source"]


@pytest.mark.parametrize("name", ["zhengxi-both", *(f"beijing-tianjin-{case}" for case in range(1, 5))])
def test_a_built_in_line_is_the_one_that_was_handed_in(name, shared):
    assert load_instance(name) == load_instance(shared(f"corridors/{name}.json"))
