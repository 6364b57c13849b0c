"""The replay page, driven in headless Chromium. Every test also fails on a console error or a request."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from picture_lines import CHINESE, MARKUP, disrupted, lasting_longer, on_another_track, renamed

from rail_rescheduling_agents import solve
from rail_rescheduling_env import Delay, LineGenerator, load_instance
from rail_rescheduling_env.model.clock import format_time, parse_time
from rail_rescheduling_env.pictures import write_replay
from rail_rescheduling_env.pictures.content.layout import station_positions
from rail_rescheduling_env.pictures.content.scene import scene_of

NO_BROWSER = "the replay page is not tested: no Chromium (run `playwright install chromium`, or install `chromium`)"
playwright = pytest.importorskip("playwright.sync_api", reason="the replay page is not tested: Playwright is missing")
expect = playwright.expect


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        paths = [driver.chromium.executable_path, *map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))]
        found = [path for path in paths if path and Path(path).exists()]
        if not found:
            pytest.skip(NO_BROWSER)
        launched = driver.chromium.launch(executable_path=found[0])
        expect.set_options(timeout=30_000)
        yield launched
        launched.close()


@pytest.fixture
def replay(browser, tmp_path):
    page, faults, requests = browser.new_page(viewport={"width": 1400, "height": 900}), [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def show(results, **options):
        path = tmp_path / f"run{len(requests)}.html"
        write_replay(results, path, **options)
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert faults == []
    assert requests == [(tmp_path / f"run{n}.html").as_uri() for n in range(len(requests))]


def slide(page, time):
    page.locator("#slider").fill(str(parse_time(time)))
    expect(page.locator("#clock")).to_have_text(time)


def everything_on(page):
    pictures = page.locator("canvas").evaluate_all("all => all.map(canvas => canvas.toDataURL())")
    return page.locator("body").inner_text(), page.locator("#schematics").inner_html(), pictures


def point(page, diagram, time, position):
    """Where a time and a place on the line are on the screen. Station names of two letters take a margin of ~22."""
    box = page.locator("#diagrams canvas[role=img]").nth(diagram).bounding_box()
    first, last = map(parse_time, page.locator("#span").inner_text().split("–"))
    x = box["x"] + 22 + (parse_time(time) - first) / (last - first) * (box["width"] - 36)
    return x, box["y"] + 21 + position * (box["height"] - 58)


def test_it_opens_on_the_first_delay_with_both_scores(replay, case4):
    page = replay(case4)
    expect(page.locator("#clock")).to_have_text("14:00")
    expect(page.locator(".scores")).to_have_text(["Z1 746 · Z2 71", "Z1 472 · Z2 72"])
    expect(page.locator("#span")).to_have_text("13:34–19:18")


def test_play_moves_the_clock_and_the_trains_until_paused(replay, case4):
    page = replay(case4)
    train = page.locator("#schematics svg").first.locator("[data-train='0']")
    start = train.bounding_box()["x"]
    page.locator("#speed").select_option("3")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#clock")).not_to_have_text("14:00")
    page.keyboard.press("Space")
    expect(page.locator("#play")).to_have_text("Play")
    paused = page.locator("#clock").inner_text()
    assert train.bounding_box()["x"] > start
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#clock")).to_have_text(format_time(parse_time(paused) + 9))


def test_the_slider_shows_z1_and_the_held_train_at_its_time(replay, case4):
    page = replay(case4)
    for time in ("15:40", "17:05", "19:15"):
        slide(page, time)
        fcfs, milp = (scene_of(result, parse_time(time)).z1() for result in case4.values())
        expect(page.locator("#z1")).to_have_attribute("aria-label", f"Z1 at {time}: fcfs {fcfs}, milp {milp}")
    assert (fcfs, milp) == (746, 472)
    slide(page, "15:40")
    expect(page.locator("#schematics svg").nth(0).locator(".held")).to_have_count(0)
    expect(page.locator("#schematics svg").nth(1).locator(".held")).to_have_text("8")


def test_hover_gives_a_call_on_the_diagram_and_on_the_schematic(replay, case4):
    page = replay(case4)
    page.mouse.move(*point(page, 1, "15:30", station_positions(case4["milp"].instance)[1]))
    tooltip = page.locator("#tooltip")
    expect(tooltip.locator("b")).to_have_text("8 at S2")
    expect(tooltip.locator("td")).to_have_text(
        [
            *("", "Plan", "Actual"),
            *("Arrival", "15:16", "15:16"),
            *("Departure", "15:16", "16:07 (+51)"),
            *("Track", "pass", "1"),
        ]
    )
    expect(tooltip).to_contain_text("Overtaken by 9, 10, 11")
    slide(page, "14:12")
    page.locator("#schematics [data-train='4']").first.hover()
    expect(tooltip.locator("b")).to_have_text("5 at S1")
    expect(tooltip).to_contain_text("Primary delay on arrival: +10")


def test_a_click_jumps_to_a_decision_or_to_where_the_agents_part(replay, case4):
    page = replay(case4)
    parting = page.locator("#partings button")
    expect(parting.locator("*")).to_have_text(
        ["fcfs and milp first part at 15:16", "fcfs: Let 8 pass S2", "milp: Stop 8 at S2 for 9, 10 and 11"]
    )
    parting.click()
    expect(page.locator("#clock")).to_have_text("15:16")
    expect(page.locator(".decision[aria-current=true] .taken .cost")).to_have_text("cost +274")  # 746 - 472
    page.locator("#tabs button", has_text="milp").click()
    page.locator(".decision", has_text="Hold 8 at S2 for 10").click()
    expect(page.locator("#clock")).to_have_text("15:59")
    page.keyboard.press("p")
    expect(page.locator(".decision[aria-current=true] .words")).to_have_text(
        ["Hold 8 at S2 for 9", "Dispatch 8 from S2"]
    )
    expect(page.locator("#clock")).to_have_text("15:17")


def test_the_wheel_zooms_and_a_drag_pans(replay, case4):
    page = replay(case4)
    span = page.locator("#span")

    def changed_from(times):
        expect(span).not_to_have_text("–".join(map(format_time, times)))
        return [parse_time(time) for time in span.inner_text().split("–")]

    whole = [parse_time("13:34"), parse_time("19:18")]
    x, y = point(page, 0, "16:00", 0.5)
    page.mouse.move(x, y)
    page.mouse.wheel(0, -400)
    zoomed = changed_from(whole)
    assert whole[0] < zoomed[0] < parse_time("16:00") < zoomed[1] < whole[1]
    page.mouse.down()
    page.mouse.move(x - 100, y)
    page.mouse.up()
    panned = changed_from(zoomed)
    assert panned[0] > zoomed[0] + 10
    assert panned[1] - panned[0] == pytest.approx(zoomed[1] - zoomed[0], abs=1)
    page.keyboard.press("0")
    assert changed_from(panned) == whole


def test_a_policy_shows_its_probabilities(replay, case4):
    def policy(observation, mask):
        return np.array([0.75, 0.25, 0, 0]) if mask.tolist() == [1, 1, 0, 0] else mask / mask.sum()

    page = replay(case4["fcfs"], policies={"fcfs": policy})
    dispatch = page.locator(".decision", has=page.locator(".taken", has_text="Dispatch")).first
    expect(dispatch.locator(".probability")).to_have_text(["75%", "25%"])


def test_online_two_scenarios_look_the_same_until_they_differ(replay):
    """Train 9's delay starts at 15:10, and lasts 15 minutes in one and 40 in the other, which has no later delay."""
    case = load_instance("zhengxi-case4")
    first, second, _ = sorted(case.delays, key=lambda delay: (delay.station, delay.train))
    seen = []
    for scenario in (case, case.with_delays([first, second._replace(minutes=40)])):
        page = replay(solve(scenario, "fcfs", information="online"), window=(13 * 60, 21 * 60))
        slide(page, "15:22")
        page.locator("#filter").select_option("all")
        page.evaluate("new Promise(requestAnimationFrame)")  # The list is drawn in the next frame.
        expect(page.locator(".scores")).to_contain_text("so far")
        seen.append(everything_on(page))
    assert seen[0] == seen[1]
    assert max(page.locator(".decision time").all_inner_texts()) <= "15:22"
    page.locator("#hindsight").check()
    expect(page.locator(".scores")).to_contain_text("Z2")


def test_online_a_disruption_is_drawn_only_as_far_as_it_is_known(replay):
    scenario = disrupted("single-line")  # from 16:30 to 18:00
    seen = []
    for world in (scenario, lasting_longer(scenario, 45)):
        page = replay(solve(world, "fcfs", information="online"), window=(13 * 60, 23 * 60))
        slide(page, "16:29")
        expect(page.locator("#legend")).not_to_contain_text("Single line")
        expect(page.locator("#schematics .disruption")).to_have_count(0)
        slide(page, "17:40")
        expect(page.locator("#legend")).to_contain_text("Single line")
        expect(page.locator("#schematics .disruption")).to_have_text("Single line (↓ closed)")
        seen.append(everything_on(page))
    assert seen[0] == seen[1]


def test_a_train_in_single_line_working_is_on_the_other_directions_line(replay, single_line):
    page = replay(single_line["milp"])
    names = [train.name for train in single_line["milp"].instance.trains]

    def height_of(train, time):
        slide(page, time)
        return page.locator(f"#schematics [data-train='{names.index(train)}']").get_attribute("transform").split()[1]

    assert height_of("7", "17:45") == height_of("U8", "16:10") != height_of("7", "16:30")


def test_an_optimal_online_run_has_no_red_cost_and_says_what_it_assumed(replay):
    scenario = load_instance("zhengxi").with_delays([Delay("5", "S1", "departure", 15, estimate=90)])
    page = replay(solve(scenario, "fcfs", information="online"))
    page.keyboard.press("End")
    expect(page.locator(".assumed").first).to_have_text("Assuming that 5's delay at S1 lasts 90 min.")
    expect(page.locator(".decision", has=page.locator(".assumed")).first).to_contain_text("expected")
    expect(page.locator(".lost")).to_have_count(0)
    page.locator("#filter").select_option("all")
    page.locator("#hindsight").check()
    expect(page.locator("#meaning-true")).to_be_visible()
    assert set(page.locator(".taken .cost").all_inner_texts()) == {"cost 0"}


def test_only_runs_with_the_same_times_and_tracks_never_part(replay, case4):
    best = case4["milp"]
    page = replay({"a": best, "b": on_another_track(best), "c": best})
    expect(page.locator("#partings > *")).to_have_text(
        [re.compile("a and b first part at 14:28.*on track 1.*on track 2"), re.compile("a and c never part")]
    )


def test_the_view_of_differences_lists_the_gap_and_leads_to_it(replay, case4):
    page = replay(case4)
    page.get_by_role("button", name="Differences").click()
    expect(page.locator("#differences h2")).to_contain_text("fcfs against milp: Z1 (weighted delay) +274")
    expect(page.locator("#diagrams")).to_be_hidden()
    expect(page.locator("#train-gaps .z1")).to_have_text(["+168", "+148", "−142", "+100"])
    slide(page, "17:00")
    page.locator("#decision-gaps button", has_text="fcfs: Let 8 pass S2").click()
    expect(page.locator("#clock")).to_have_text("15:16")
    page.get_by_role("button", name="Side by side").click()
    expect(page.locator("#diagrams")).to_be_visible()


def test_on_a_phone_nothing_is_wider_than_the_screen_and_the_clock_stays_in_sight(replay, single_line):
    page = replay({"policy@information=online,a_long_option=1": single_line["fcfs"], "milp": single_line["milp"]})
    page.set_viewport_size({"width": 360, "height": 700})
    for view, last in (("Side by side", "#decisions"), ("Differences", "#train-gaps")):
        page.get_by_role("button", name=view).click()
        page.locator(last).scroll_into_view_if_needed()
        expect(page.locator("#slider")).to_be_in_viewport()
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.locator(".plots canvas:visible").first.bounding_box()["width"] > 320


def test_names_stay_text(replay):
    result = solve(renamed(CHINESE | MARKUP, "<b>郑西</b> $name"), "fcfs")
    page = replay({"<i>mine</i>": result, "best": solve(result.instance, "milp")})
    expect(page.locator("h1")).to_have_text("<b>郑西</b> $name")
    expect(page.locator("#diagrams h2").first).to_contain_text("<i>mine</i>")
    page.locator("#filter").select_option("all")
    expect(page.locator("#decisions")).to_contain_text(f"Let 5 pass {MARKUP['S2']}")
    expect(page.locator("#schematics")).to_contain_text("郑州东")
    page.get_by_role("button", name="Differences").click()
    expect(page.locator("#decision-gaps")).to_contain_text(f"<i>mine</i>: Let 8 pass {MARKUP['S2']}")
    expect(page.locator("img, h1 b, h2 i, .moves i")).to_have_count(0)


def test_a_large_line_plays_with_few_elements(replay):
    line = LineGenerator(trains=300, stations=25).line(0)
    late = [{"train": t.name, "station": t.calls[0].station, "event": "departure", "minutes": 9} for t in line.trains]
    result = solve(line.with_delays([late[20], late[280]]), "fcfs")
    page = replay(result)
    first, last = map(parse_time, page.locator("#span").inner_text().split("–"))
    assert first <= line.trains[20].calls[0].departure < last < line.trains[100].calls[0].departure
    page.locator("#filter").select_option("all")
    page.locator("#speed").select_option("90")
    opening = page.locator("#clock").inner_text()
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#clock")).not_to_have_text(opening)
    assert page.locator("*").count() < 2000  # of about 8,000 decisions and 6,000 calls
    page.keyboard.press("End")
    expect(page.locator("#z1")).to_have_attribute("aria-label", re.compile(f"fcfs {result.z1}$"))
