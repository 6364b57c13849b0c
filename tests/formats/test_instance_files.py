import json

import pytest
from lines import awkward_line

from rail_rescheduling_env import InputError, load_instance
from rail_rescheduling_env.formats.files import read_bytes, replacing

TEXT = json.dumps(load_instance("zhengxi-case1").to_dict(), indent=1).replace('"S1"', '"洛阳"')


def test_an_instance_reads_back(tmp_path):
    for instance in map(awkward_line, range(20)):
        instance.save(tmp_path / "line.json")
        assert load_instance(tmp_path / "line.json") == instance


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_unicode_encodings(encoding, tmp_path):
    (tmp_path / "line.json").write_bytes(TEXT.encode(encoding))
    assert load_instance(tmp_path / "line.json") == load_instance(json.loads(TEXT))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (TEXT[:500], r"line \d+, column \d+: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        (TEXT.replace('"format": 1', '"format": 3'), "format 3 is newer"),
        (TEXT.replace('"delays"', '"delay"'), "did you mean 'delays'"),
        (TEXT.replace('"minutes": 10', '"minutes": 10, "minutes": 5'), "'minutes' is given twice"),
        (TEXT.replace('"minutes": 10', '"minutes": "10"'), r"delays\[0\].*minutes: expected a whole number"),
    ],
    ids=range(7),
)
def test_faults_are_named(content, message, tmp_path):
    (tmp_path / "line.json").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=f"line.json: .*{message}"):
        load_instance(tmp_path / "line.json")


def test_a_file_over_the_limit_is_refused(tmp_path):
    (tmp_path / "big").write_bytes(bytes(2**20 + 1))
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_bytes(tmp_path / "big", 2**20)


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (tmp_path / "line.json").write_text("old")
    with pytest.raises(InputError, match="cannot be written"), replacing(tmp_path / "line.json") as partial:
        partial.write_text("half")
        raise OSError("the disk is full")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("line.json", "old")]
