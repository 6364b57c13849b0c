import pytest
from samples import PLAIN, PLAIN_STOPS, PLAIN_TRAINS, feed_of, from_text, imported, names, stops, table

FIRST, SECOND = PLAIN_TRAINS
TO_BEECH = "101 Ash 7:00 Beech 7:15"
FROM_BEECH = "Beech 7:18 Cork 7:35-7:37 Dale 7:55"
LATER = "101 Ash 7:02 Beech 7:17-7:20 Cork 7:37-7:39 Dale 7:57"


def numbered(*trains):
    rows = [f"{number},{row}" for train in trains for number, row in enumerate(table(train).splitlines()[1:], 1)]
    return "\n".join(["seq,train,station,arrival,departure", *rows])


def in_turns(text):
    header, *rows = text.splitlines()
    return "\n".join([header, *sorted(rows, key=lambda row: row[0])])


TABLES = {
    "halves": numbered(TO_BEECH, f"101 {FROM_BEECH}", SECOND),
    "second half first": table(f"101 {FROM_BEECH}", SECOND, TO_BEECH),
    "halves, a row each": "train,Ash,Beech,Cork,Dale\n101,7:00,7:15,,\n101,,7:18,7:35/7:37,7:55\n"
    "103,8:00,8:15/8:18,8:35/8:37,8:55",
    "halves of a block": "train,block,Ash,Beech,Cork,Dale\n101,x,7:00,7:15,,\n201,x,,7:18,7:35/7:37,7:55\n"
    "103,,8:00,8:15/8:18,8:35/8:37,8:55",
    "versions": table(FIRST, LATER, SECOND),
    "an earlier version": table(FIRST, SECOND, "101 Ash 6:50 Cork 7:25 Dale 7:45"),
    "a version that starts alike": table(FIRST, SECOND, "101 Ash 7:00 Beech 7:16-7:19 Cork 7:36-7:38 Dale 7:56"),
    "versions in turns": in_turns(numbered(FIRST, LATER, SECOND)),
    "the whole table twice": PLAIN + PLAIN,
    "coupled": table(FIRST, SECOND, FIRST.replace("101", "151")),
    "coupled for part of the way": table("151 Beech 7:10-7:18 Cork 7:35", FIRST, SECOND),
    "coupled, with a stop unlisted": table("151 Ash 7:00 Cork 7:35-7:37 Dale 7:55", FIRST, SECOND),
}


@pytest.mark.parametrize("form", TABLES)
def test_a_table(form, tmp_path):
    instance, report = from_text(tmp_path, TABLES[form], "Ash", "Dale")
    assert stops(instance) == PLAIN_STOPS
    assert "Warnings" not in report


@pytest.mark.parametrize(
    ("trains", "more"),
    [
        ([TO_BEECH, f"101 {FROM_BEECH}"], {}),
        ([FIRST, LATER], {}),
        (
            [TO_BEECH, "201 Beech 7:18 Cork 7:35", "301 Cork 7:37 Dale 7:55"],
            {"trips": {number: {"block_id": "x"} for number in range(3)}},
        ),
        (
            [TO_BEECH, "401 Beech 7:16 Far 7:50", f"201 {FROM_BEECH}"],
            {"transfers": "from_trip_id,to_trip_id,transfer_type\nt0,t1,4\nt0,t2,4"},
        ),
    ],
    ids=["one number", "versions", "three trips of a block", "linked trips that divide"],
)
def test_a_feed(trains, more, tmp_path):
    instance, _ = imported(feed_of(tmp_path, *trains, SECOND, **more), "Ash", "Dale")
    assert stops(instance) == PLAIN_STOPS


@pytest.mark.parametrize(
    "onward", ["201 Beech 7:18 Ash 7:33", "201 Beech 11:18 Cork 11:35", "201 Cork 7:37 Dale 7:55"], ids=range(3)
)
def test_the_next_trip_of_a_block_that_does_not_run_on(onward, tmp_path):
    feed = feed_of(tmp_path, TO_BEECH, onward, SECOND, trips={0: {"block_id": "x"}, 1: {"block_id": "x"}})
    assert stops(imported(feed, "Ash", "Dale")[0])["101"] == "Ash 07:00 Beech 07:15"


def test_portions_that_part_beyond_the_stretch(tmp_path):
    one = "101 West 6:30 Ash 6:50-7:00 Beech 7:15-7:18 Cork 7:35-7:37 Dale 7:55-8:00 North 8:30"
    other = "151 East 6:20 Ash 6:55-7:00 Beech 7:15-7:18 Cork 7:35-7:37 Dale 7:55-8:05 South 8:45"
    instance, report = from_text(tmp_path, table(one, other), "Ash", "Dale")
    assert names(instance.trains) == ["101"]
    assert "151 with 101" in report


def test_portions_that_pass_the_end_of_the_stretch_together(tmp_path):
    trains = ["1 A 6:00 B 6:10 C 6:20 D 6:30", "3 A 7:00 B 7:10 D 7:28 North 8:00", "5 A 7:00 B 7:10 D 7:28 South 8:10"]
    assert names(from_text(tmp_path, table(*trains), "A", "C")[0].trains) == ["1", "3"]
    assert names(from_text(tmp_path, table(*trains), "B", "C")[0].trains) == ["1", "3"]


def test_a_portion_that_goes_on_alone_starts_where_it_parts(tmp_path):
    portion = "151 Ash 7:00 Beech 7:15-7:18 Cork 7:35-7:42 Dale 8:02"
    instance, report = from_text(tmp_path, table(FIRST, SECOND, portion))
    assert stops(instance) == PLAIN_STOPS | {"151": "Cork 07:42 Dale 08:02"}
    assert "151 with 101 from Ash to Cork" in report


def test_trains_that_bear_the_name_of_their_line_stay_apart(tmp_path):
    trains = [f"S1 A 7:{minute:02d} B 7:{minute + 9:02d} C 7:{minute + 20}" for minute in (0, 5, 10, 15)]
    instance, _ = from_text(tmp_path, table(*trains))
    assert names(instance.trains) == ["S1", "S1 (2)", "S1 (3)", "S1 (4)"]
