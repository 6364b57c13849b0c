"""What format 2 refuses. Each error names the station, the train or the disruption."""

import numpy as np
import pytest
from two_trains import RULES, line, with_call
from two_ways import BACK, DOWN, STATIONS, TRACKS, UP, blockage, single_line, speed_limit, two_way_line

from rail_rescheduling_env import Disruption, InputError
from rail_rescheduling_env.model import limits
from rail_rescheduling_env.model.instance import Call, Closure, Station, Stock, Track, Train

BAD_DISRUPTIONS = [
    (blockage(100, 110, "AC"), "(blockage from 'A' to 'C'): 'A' and 'C' are not neighbours"),
    (blockage(100, 110, "AA"), "(blockage from 'A' to 'A'): 'A' and 'A' are not neighbours"),
    (blockage(100, 110, "AX"), "(blockage from 'A' to 'X'): there is no station 'X'; choose from A, B, C"),
    (blockage(110, 100), "(blockage from 'A' to 'B'): the end 01:40 is not after the start 01:50"),
    (blockage(100, 100), "(blockage from 'A' to 'B'): the end 01:40 is not after the start 01:40"),
    (blockage(-1, 100), "(blockage from 'A' to 'B'): start must be from 0"),
    (blockage(0, limits.MAX_DISRUPTION_END + 1), "(blockage from 'A' to 'B'): the end is after the latest time"),
    (blockage(100, 110)._replace(min_run=5), "(blockage from 'A' to 'B'): min_run does not belong here"),
    (blockage(100, 110)._replace(estimate=-1), "(blockage from 'A' to 'B'): estimate must be from 0"),
    (speed_limit(100, 110, None), "(speed_limit from 'A' to 'B'): min_run is missing: it goes with a speed limit"),
    (speed_limit(100, 110, 0), "(speed_limit from 'A' to 'B'): min_run must be from 1"),
    (Disruption("flood", "A", "B", 100, 110), "(flood from 'A' to 'B'): there is no kind 'flood'; choose from"),
]


@pytest.mark.parametrize(("disruption", "words"), BAD_DISRUPTIONS, ids=[words for _, words in BAD_DISRUPTIONS])
def test_a_bad_disruption_is_refused_by_its_number_kind_and_section(disruption, words):
    disruptions = [blockage(0, 1), disruption]
    for build in (lambda: line(disruptions=disruptions), lambda: line().with_delays([], disruptions=disruptions)):
        with pytest.raises(InputError) as error:
            build()
        assert f"disruption 2 {words}" in str(error.value)


def test_single_line_working_must_close_tracks_of_one_direction():
    assert len(two_way_line(single_line(0, 10), single_line(5, 50), blockage(0, 10, "BA")).disruptions) == 3
    with pytest.raises(InputError) as error:
        two_way_line(single_line(500, 510, "BA"), blockage(0, 10), single_line(0, 10))
    assert str(error.value).startswith(
        "disruption 3 (single_line from 'A' to 'B') closes a down track and "
        "disruption 1 (single_line from 'B' to 'A') an up track"
    )


def back(**changes):
    return {"trains": (DOWN, UP, BACK._replace(**changes))}


def tracks_at_b(*tracks):
    return {"stations": (STATIONS[0], Station("B", tracks))}


def formed_from(name, giver, direction):
    return Train(name, 1, 1, (Call("A", 100, 100),), direction, Stock(giver, 0))


BAD_LINES = [
    ({"rules": RULES._replace(opposing_headway=0)}, "rules: opposing_headway must be from 1"),
    (back(direction="north"), "train 'back': there is no direction 'north'; choose from down, up"),
    (back(direction="down"), "train 'back': 'A' is not the station after 'B'; its direction is 'down'"),
    ({"trains": (DOWN._replace(direction="up"),)}, "train 'down': 'B' is not the station after 'A'"),
    ({"trains": (with_call(DOWN, 1, track="U"),)}, "train 'down': call at 'B': track 'U' is not for down trains"),
    (tracks_at_b(*TRACKS, Track("2", direction="any")), "station 'B': track '2': there is no direction 'any'"),
    (tracks_at_b(*TRACKS, Track("1", direction="up")), "station 'B': 2 tracks are named '1'"),
    (
        tracks_at_b(Track("1"), Track("U", direction="both")),
        "there is no track for up trains alone at 'B', where train 'up' stops",
    ),
    ({"closed": [Closure("B", track="U")]}, "no open track for up trains alone at 'B', where train 'up' stops"),
    ({"closed": [Closure("A", route="1-in")]}, "no open track for down trains alone at 'A', where train 'down' stops"),
    (back(stock=Stock("dawn", 15)), "train 'back': stock: there is no train 'dawn'"),
    (back(stock=Stock("back", 15)), "train 'back': stock: a train cannot be formed from itself"),
    (back(stock=Stock("down", -1)), "train 'back': stock: minutes must be from 0"),
    (back(stock=Stock("up", 15)), "train 'back': stock: train 'up' ends at 'A', but this one starts at 'B'"),
    (back(stock=Stock("down", 21)), "the plan breaks rule 13 at B: train back"),  # 115 + 21 is after 135.
    (
        {"trains": (DOWN, UP._replace(stock=Stock("down", 0)), BACK)},
        "train 'back': stock: train 'down' already gives its stock to train 'up'",
    ),
    (
        {"trains": (formed_from("p", "q", "down"), formed_from("q", "p", "up"))},
        "trains 'q', 'p' take their stock from one another in a circle",
    ),
    (
        {"trains": (with_call(DOWN, 1, track="S"), with_call(UP, 0, track="S", departure=113, min_run=1))},
        "the plan breaks rule 9 at B",
    ),
]


@pytest.mark.parametrize(("changes", "words"), BAD_LINES, ids=[words for _, words in BAD_LINES])
def test_an_inconsistent_two_way_line_is_refused_with_the_place_and_cause(changes, words):
    with pytest.raises(InputError) as error:
        two_way_line(**changes)
    assert words in str(error.value)


def test_a_direction_needs_no_track_where_it_only_passes_and_a_shared_track_may_close():
    passing = with_call(UP, 0, arrival=107, track=None, min_dwell=None)
    instance = two_way_line(trains=(DOWN, passing), closed=[Closure("A", track="S")], **tracks_at_b(*TRACKS[:2]))
    assert list(instance.open_tracks(instance.stations[0], "up")) == ["U"]
    assert list(instance.open_tracks(instance.stations[1], "up")) == ["S"]


def test_with_delays_keeps_the_disruptions_unless_it_is_given_others():
    instance = two_way_line(blockage(100, 110))
    assert instance.with_delays([]).disruptions == (blockage(100, 110),)
    assert instance.with_delays([], disruptions=[]).disruptions == ()


def test_with_delays_takes_a_disruption_as_a_dict_with_clock_times_or_with_numpy_numbers():
    given = [
        {"kind": "blockage", "from": "A", "to": "B", "start": "01:40", "end": "01:50"},
        blockage("1:40", "1:50"),
        blockage(np.int32(100), np.int64(110)),
    ]
    disruptions = two_way_line().with_delays([], disruptions=given).disruptions
    assert disruptions == (blockage(100, 110),) * 3
    assert {type(disruption.start) for disruption in disruptions} == {int}
