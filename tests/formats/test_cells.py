import pytest

from rail_rescheduling_env import InputError
from rail_rescheduling_env.formats.cells import read_number, read_time
from rail_rescheduling_env.formats.encodings import decode
from rail_rescheduling_env.formats.terminal import aligned, width


@pytest.mark.parametrize(
    ("text", "clock"),
    [
        ("6:05", (6, 5, 0)),
        ("06:05:30", (6, 5, 30)),
        ("6:05 PM", (18, 5, 0)),
        ("12:05 a.m.", (0, 5, 0)),
        ("12:05pm", (12, 5, 0)),
        ("下午 6:05", (18, 5, 0)),
        ("０６：０５", (6, 5, 0)),
        ("24:03", (24, 3, 0)),
        ("0:03 +1", (24, 3, 0)),
        ("1900-01-01 00:03:00", (24, 3, 0)),
        ("100:15:00", (100, 15, 0)),
        ("0.253472222", (6, 5, 0)),
    ],
)
def test_times(text, clock):
    assert read_time(text) == clock[0] * 3600 + clock[1] * 60 + clock[2]


@pytest.mark.parametrize("text", ["6:61", "6", "605", "6.05", "13:05 AM", "-6:05", "noon"])
def test_what_is_not_a_time(text):
    with pytest.raises(InputError, match="not a time"):
        read_time(text)


def test_a_comma_is_a_decimal_mark_unless_it_could_part_thousands():
    assert read_number("12,5") == 12.5
    assert set(map(read_number, ["1,380.5", "1.380,5", "1 380,5"])) == {1380.5}
    with pytest.raises(InputError, match="could mean"):
        read_number("1,250")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", "渑池南 三门峡南 灵宝西"),
        ("gbk", "北京 上海"),
        ("big5", "板橋 苗栗 彰化 雲林"),
        ("big5", "台北 左營"),
        ("cp1252", "Besançon Nîmes Évry"),
        ("cp1252", "Köln Düsseldorf Gießen"),
        ("cp1252", "Århus Malmö"),
    ],
)
def test_a_few_names_tell_the_code_page(encoding, names):
    text = "train,station\n" + "".join(f"1,{name}\n" for name in names.split())
    assert decode(text.encode(encoding))[0] == text


def test_chinese_names_line_up_and_control_characters_are_spelled_out():
    lines = aligned([["洛阳龙门", "1"], ["S2", "2"], ["\x1b[2J", "3"]])
    assert {width(line) for line in lines} == {8 + 2 + 1}
    assert "\x1b" not in lines[2]
