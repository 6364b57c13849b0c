import subprocess
import sys
from collections import Counter
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import pytest
from lines import awkward_line
from matplotlib.figure import Figure
from matplotlib.text import Text
from picture_lines import CHINESE, MARKUP, disrupted, renamed

from rail_rescheduling_agents import solve
from rail_rescheduling_env import Delay, InputError, LineGenerator, load_instance, pictures
from rail_rescheduling_env.model.clock import parse_time
from rail_rescheduling_env.pictures.content import fonts
from rail_rescheduling_env.pictures.content.layout import station_positions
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


def box_of(ax, kind):
    [box] = [patch for patch in ax.patches if patch.get_gid() == kind]
    return box.get_bbox()


@pytest.mark.parametrize(
    ("name", "kind", "section", "label"),
    [
        ("blockage", "blockage", 1, "Blockage\n60 min"),
        ("speed-limit", "speed_limit", 2, "Speed limit (50-min run)\n35 min"),
        ("single-line", "single_line", 3, "Single line (↓ closed)\n90 min"),
    ],
)
def test_a_disruption_lies_on_its_section_and_window(name, kind, section, label):
    result = solve(disrupted(name), "fcfs")
    [disruption] = result.instance.disruptions
    diagram = pictures.plot_diagram(result)
    occupancy = pictures.plot_track_occupancy(result, stations=disruption.from_station)
    for ax, text in ((diagram, label), (occupancy, label.replace("\n", ": "))):
        assert box_of(ax, kind).intervalx.tolist() == [disruption.start, disruption.end]
        assert text in [drawn.get_text() for drawn in drawn_texts(ax)]
    assert box_of(diagram, kind).intervaly == pytest.approx(station_positions(result.instance)[section : section + 2])


def test_a_two_way_diagram_has_both_directions_their_turnarounds_and_the_runs_on_the_opposite_track(single_line):
    result = single_line["milp"]
    calls = {train.name: train.calls for train in result.schedule.trains}
    ax = pictures.plot_diagram(result, window="all")

    lines = [*collection(ax, "late").get_segments(), *collection(ax, "on time").get_segments()]
    assert sorted(line[-1, 1] - line[0, 1] for line in lines) == [-1] * 7 + [1] * 7
    brackets = {(bracket[0, 0], bracket[-1, 0]) for bracket in collection(ax, "turnarounds").get_segments()}
    formed = [train for train in result.instance.trains if train.stock]
    assert brackets == {(calls[train.stock.train][-1].arrival, calls[train.name][0].arrival) for train in formed}
    crossing = sorted(run[0, 0] for run in collection(ax, "opposite track").get_segments())
    assert crossing == sorted(calls[train][3].departure for train in ("7", "8", "9", "10"))
    assert_apart(drawn_texts(ax))


def test_occupancy_names_every_bar_and_the_shared_tracks(single_line):
    ax = pictures.plot_track_occupancy(single_line["milp"], window="all")
    names = Counter(text.get_text() for text in drawn_texts(ax))
    stops = Counter(train.name for train, _, call in single_line["milp"].calls() if call.track)
    assert stops <= names
    assert {"1 ↓", "U1 ↑", "3 shared reserve"} <= {text.get_text() for text in ax.texts}
    assert len(collection(ax, "turnarounds").get_segments()) == 6


def test_differences_draw_only_what_differs_strongly_and_list_it(case4):
    ax = pictures.plot_differences(case4)
    worse = collection(ax, "worse").get_segments()
    assert len(worse) == len(collection(ax, "better").get_segments()) == 4  # trains 8 to 11
    assert min(line[0, 0] for line in worse) == parse_time("15:16")
    assert "fcfs against milp: Z1 (weighted delay) +274, Z2 (track cost) −1" in ax.get_title("left")
    [_, lists] = ax.figure.axes
    assert {"fcfs: Let 8 pass S2", "milp: Stop 8 at S2 for 9, 10 and 11", "+274"} <= {t.get_text() for t in lists.texts}


def test_differences_stay_readable_with_100_trains():
    line = LineGenerator(trains=100, stations=15).line(3)
    late = [Delay(train.name, train.calls[0].station, "departure", 30) for train in line.trains[10::20]]
    ax = pictures.plot_differences([solve(line.with_delays(late), agent) for agent in ("fcfs", "plan-order")])
    assert len(collection(ax, "lesser, worse").get_segments()) > len(collection(ax, "worse").get_segments())
    assert len(collection(ax, "same").get_segments()) < 70
    assert_apart(drawn_texts(ax))
    assert_apart(ax.figure.axes[1].texts)


def test_equal_runs_have_no_differences(case4):
    ax = pictures.plot_differences([case4["fcfs"], case4["fcfs"]])
    assert ax.get_title("left").endswith("fcfs and fcfs (2) have the same times and tracks")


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
    line = awkward_line(seed, disruptions=seed > 1, two_way=seed > 2)
    result = solve(line, "random")
    settings = dict(matplotlib.rcParams.copy())
    figure = Figure(figsize=(7, 12))
    *axes, last = figure.subplots(4)
    for plot, ax in zip(PLOTS, axes, strict=True):
        assert plot(result, ax=ax) is ax
        assert ax.has_data()
    assert pictures.plot_differences([result, solve(line, "fcfs")], ax=last) is last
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
