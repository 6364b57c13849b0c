import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import pytest
from lines import awkward_line
from matplotlib.figure import Figure
from matplotlib.text import Text
from picture_lines import CHINESE, MARKUP, renamed

from rail_rescheduling_agents import solve
from rail_rescheduling_env import Delay, InputError, load_instance, pictures
from rail_rescheduling_env.model.clock import parse_time
from rail_rescheduling_env.pictures.content import fonts
from rail_rescheduling_env.pictures.figures.labels import Labels

PLOTS = [pictures.plot_diagram, pictures.plot_track_occupancy, pictures.plot_delay_by_station]


def drawn_texts(ax):
    """The labels, station names and times that are on the finished figure."""
    ax.figure.draw_without_rendering()
    labels = [text for group in ax.findobj(Labels) for text in group.findobj(Text)]
    return [text for text in (*labels, *ax.get_xticklabels(), *ax.get_yticklabels()) if text.get_visible()]


def assert_apart(texts):
    boxes = [(text.get_text(), text.get_window_extent().padded(-1)) for text in texts]
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []


def collection(ax, name):
    [found] = [artist for artist in ax.collections if artist.get_gid() == name]
    return found


def test_the_diagram_draws_the_schedule_its_hold_and_its_delays(case4):
    ax = pictures.plot_diagram(case4["milp"])
    times = [path[:, 0].tolist() for path in collection(ax, "late").get_segments()]
    assert [t for call in case4["milp"].schedule.trains[7].calls for t in (call.arrival, call.departure)] in times
    assert len(times) == len(collection(ax, "plan").get_segments()) == 6  # 5, 6 and 8 to 11
    [hold] = collection(ax, "holds").get_segments()
    assert hold[:, 0].tolist() == [parse_time("15:17"), parse_time("16:07")]  # An added stop takes a minute.
    texts = drawn_texts(ax)
    assert {"5: +10", "9: +15", "8: +30", *map(str, range(1, 12))} <= {text.get_text() for text in texts}
    assert_apart(texts)


def test_occupancy_has_a_bar_for_each_stop(case4):
    ax = pictures.plot_track_occupancy(case4["milp"], window="all")
    bars = [*collection(ax, "changed").get_paths(), *collection(ax, "as planned").get_paths()]
    stops = [(call.arrival, call.departure) for *_, call in case4["milp"].calls() if call.track]
    assert sorted(tuple(bar.get_extents().intervalx) for bar in bars) == sorted(stops)
    assert_apart(drawn_texts(ax))


def test_a_closure_does_not_widen_the_disturbed_part():
    line, delay = load_instance("zhengxi"), Delay("9", "S4", "departure", 5)
    closure = line.with_delays([delay], closed=[{"station": "S1", "track": "1"}])
    windows = [pictures.plot_diagram(solve(s, "fcfs")).get_xlim() for s in (line.with_delays([delay]), closure)]
    assert windows[0] == windows[1]
    assert windows[0][0] > parse_time("16:30")


def test_the_bars_of_delay_add_up_to_z1(case4):
    side_by_side = pictures.plot_delay_by_station(case4)
    assert [sum(bars.datavalues) for bars in side_by_side.containers] == [746, 472]
    assert sum(bar.get_width() for bar in pictures.plot_delay_by_station(case4["milp"]).patches) == 472


def test_convergence_draws_the_history_above_the_optimum(case4):
    search = replace(case4["fcfs"], agent="search", history=((900, 80), (800, 75), (746, 71)))
    ax = pictures.plot_convergence([case4["milp"], search])
    assert [list(line.get_ydata()) for line in ax.lines] == [[900, 800, 746], [472, 472]]
    with pytest.raises(InputError, match="kept no history"):
        pictures.plot_convergence(case4)


def test_learning_curves_average_seeds_and_name_a_bad_cell(tmp_path):
    for name, scores in (("a", (300, 160)), ("b", (200, 180)), ("bad", (200, "lots"))):
        rows = "".join(f"{n},{1000 * n},ppo,{z1},200\n" for n, z1 in enumerate(scores))
        (tmp_path / name).mkdir()
        (tmp_path / name / "progress.csv").write_text("seconds,steps,stage,z1,fcfs_z1\n" + rows)
    ax = pictures.plot_learning_curves({"ppo": [tmp_path / "a", tmp_path / "b"]})
    assert ax.lines[0].get_xydata().tolist() == [[0, 125], [1000, 85]]
    with pytest.raises(InputError, match=r"progress\.csv: row 3: z1 must be a number"):
        pictures.plot_learning_curves(tmp_path / "bad")


@pytest.mark.parametrize("plot", PLOTS[:2])
def test_on_the_taiwan_day_every_station_is_named_and_no_labels_collide(plot, shared):
    delays = [Delay("0141", "Taipei", "departure", 30), Delay("0663", "Taichung", "departure", 15)]
    day = load_instance(shared("corridors/thsr-day.json")).with_delays(delays)
    ax = plot(solve(day, "fcfs"))
    texts = drawn_texts(ax)
    assert {station.name for station in day.stations} | {"0141", "0663"} <= {text.get_text() for text in texts}
    assert parse_time("15:00") < ax.get_xlim()[0] < ax.get_xlim()[1] < parse_time("19:30")
    assert_apart(texts)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_awkward_lines_are_drawn_on_the_axes_given_and_change_no_setting(seed):
    result, settings = solve(awkward_line(seed), "random"), dict(matplotlib.rcParams.copy())
    figure = Figure(figsize=(7, 9))
    for plot, ax in zip(PLOTS, figure.subplots(3), strict=True):
        assert plot(result, ax=ax) is ax
        assert ax.has_data()
    figure.draw_without_rendering()
    assert dict(matplotlib.rcParams.copy()) == settings


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_a_saved_figure_is_the_same_each_time_and_names_are_not_mathematics(tmp_path, ending, start):
    result = solve(renamed(MARKUP, "$x^ --> <a>"), "fcfs")
    paths = [tmp_path / f"{n}.{ending}" for n in range(2)]
    for path in paths:
        pictures.save_figure(pictures.plot_diagram(result), path, dpi=60)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    if ending == "svg":
        assert not [node for node in ElementTree.parse(paths[0]).iter() if node.tag.endswith(("}img", "}a"))]


@pytest.mark.filterwarnings("ignore:No installed font")
def test_chinese_names_have_their_glyphs(recwarn):
    if fonts.fallback_family("郑州") is None:
        pytest.skip("no Chinese font is installed")
    for plot in PLOTS:
        names = {text.get_text() for text in drawn_texts(plot(solve(renamed(CHINESE, "郑西高铁"), "fcfs")))}
        assert set(CHINESE.values()) <= names
    assert [str(warning.message) for warning in recwarn] == []


def test_a_missing_font_is_named_once(tmp_path):
    """U+3134A is a Chinese character too rare for any font that is tried."""
    renamed({"S1": "\U0003134a西", "S2": "\U0003134a"}, "line").save(tmp_path / "line.json")
    command = ["render", tmp_path / "line.json", "--agent", "fcfs", "--out", tmp_path / "a.png"]
    run = subprocess.run(
        [sys.executable, "-m", "rail_rescheduling_agents.cli", *command], capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (0, f"warning: {fonts.ADVICE}\n")
