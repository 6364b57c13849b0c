"""Rules, tracks and trains gained fields with format 2. A program written for format 1 must not notice."""

import copy
import json
import pickle

import pytest

from rail_rescheduling_env import load_instance
from rail_rescheduling_env.model.instance import Rules, Stock, Track, Train

LINE = load_instance("zhengxi")
OF_FORMAT_1 = [LINE.rules, LINE.stations[0].tracks[0], LINE.trains[0]]
OF_FORMAT_2 = [
    Rules(opposing_headway=5),
    Track("3", direction="both"),
    Train("U1", 1, 1, (), "up"),
    Train("D2", 1, 1, (), stock=Stock("U1", 10)),
]


def test_records_of_format_1_unpack_and_index_as_they_did():
    *minutes, overtaking = LINE.rules
    assert (minutes, overtaking) == ([3, 2, 4, 2, 1, 1], "priority")
    name, cost, receiving, departure = Track("1")
    assert (name, cost, receiving, departure) == ("1", 1, (), ())
    train = LINE.trains[0]
    assert train == (train.name, train.priority, train.weight, train.calls)
    assert train._fields == tuple(train._asdict()) == ("name", "priority", "weight", "calls")
    assert json.dumps(Track("1")) == '["1", 1, [], []]'
    assert repr(Track("1")) == "Track(name='1', cost=1, receiving_routes=(), departure_routes=())"


def test_the_later_fields_are_always_there_by_name():
    rules, track, train = OF_FORMAT_1
    assert (rules.opposing_headway, track.direction, train.direction, train.stock) == (3, "down", "down", None)
    turned = train._replace(direction="up")
    assert (turned.direction, turned.stock, turned.calls) == ("up", None, train.calls)
    assert turned != train
    assert turned._replace(direction="down") == train
    assert Train._fields[-2:] == ("direction", "stock")


def test_an_up_train_cannot_be_unpacked_as_if_it_ran_down():
    with pytest.raises(ValueError, match="too many values"):
        _name, _priority, _weight, _calls = Train("U1", 1, 1, (), "up")


@pytest.mark.parametrize("record", OF_FORMAT_1 + OF_FORMAT_2)
def test_no_way_of_copying_a_record_loses_a_field(record):
    kind = type(record)
    copies = [
        kind(*record),
        kind(**record._asdict()),
        kind._make(record),
        record._replace(),
        copy.deepcopy(record),
        pickle.loads(pickle.dumps(record)),
    ]
    for again in copies:
        assert type(again) is kind
        assert [getattr(again, name) for name in kind._fields] == [getattr(record, name) for name in kind._fields]
        assert hash(again) == hash(record)
