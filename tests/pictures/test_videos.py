import sys

import pytest

from rail_rescheduling_env import InputError
from rail_rescheduling_env.model.clock import parse_time
from rail_rescheduling_env.pictures import write_video
from rail_rescheduling_env.pictures.content.layout import spread
from rail_rescheduling_env.pictures.video.canvas import Canvas
from rail_rescheduling_env.pictures.video.film import Film

READS_ALL = "sys.stdin.buffer.read()"
WRITES_HALF = "open(sys.argv[-1], 'w').write('half')"


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for FFmpeg is a script with a #! line")
@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([WRITES_HALF, "sys.exit('Unknown encoder')"], "Unknown encoder"),
        ([READS_ALL, WRITES_HALF, "sys.exit(3)"], "status 3"),
        ([READS_ALL, WRITES_HALF, "sys.stderr.write('Error writing trailer: No space left')"], "No space left"),
        ([WRITES_HALF], "stopped"),
        ([READS_ALL], "wrote nothing"),
    ],
)
def test_if_ffmpeg_fails_the_old_video_stays_and_the_cause_is_named(tmp_path, monkeypatch, case4, steps, cause):
    program = tmp_path / "ffmpeg"
    program.write_text("\n".join([f"#!{sys.executable}", "import sys", *steps]))
    program.chmod(0o755)
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(program))
    video = tmp_path / "run.mp4"
    video.write_text("good")
    with pytest.raises(InputError, match=rf"run\.mp4: cannot be written: FFmpeg.*{cause}"):
        write_video(case4["fcfs"], video, seconds=0.1)
    assert video.read_text() == "good"
    assert set(tmp_path.iterdir()) == {program, video}


def test_a_missing_ffmpeg_is_named(tmp_path, monkeypatch, case4):
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(tmp_path / "absent"))
    with pytest.raises(InputError, match="FFmpeg could not be started"):
        write_video(case4["fcfs"], tmp_path / "run.mp4", seconds=0.1)
    assert list(tmp_path.iterdir()) == []


def test_a_frame_names_each_train_in_the_diagram_and_on_the_line_and_each_delay(monkeypatch, case4):
    written = []
    monkeypatch.setattr(Canvas, "text", lambda _, at, text, *__, **___: written.append(text))
    Film({"milp": case4["milp"]}, (13 * 60, 19 * 60)).frame(parse_time("16:45"))
    assert [written.count(str(train)) for train in range(5, 12)] == [2] * 7
    assert {"1", "2", "3", "4"} <= set(written)  # They have left the line.
    assert {"5: +10", "9: +15", "8: +30"} <= set(written)
    assert any(text.startswith("Z1 (weighted delay) so far") for text in written)


def test_markers_that_would_overlap_move_apart_about_their_middle():
    assert spread([0, 100, 102, 104, 200], [10] * 5) == [0, 92, 102, 112, 200]
