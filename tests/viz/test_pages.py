"""The player and the report, used in headless Chromium."""

import subprocess
import sys

import numpy as np
import pytest

import mechsim
from mechsim.viz.motion import Motion


@pytest.fixture
def visit(browser):
    """Opens a file offline, and fails the test on any error in the page or request beyond the file."""
    context, faults = browser.new_context(offline=True), []

    def opened(path, width=1100):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url != path.as_uri() and faults.append(request.url))
        page.goto(path.as_uri())
        return page

    yield opened
    context.close()
    assert faults == []


@pytest.fixture(scope="module")
def swager_page(swager, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "swager.html"
    mechsim.report(swager, path)
    return path


def picture(page):
    return page.evaluate("document.getElementById('machine').toDataURL()")


def test_the_swagers_page_is_small_and_complete(swager_page):
    text = swager_page.read_text(encoding="utf-8")
    assert swager_page.stat().st_size < 5e6
    assert all(words in text for words in ("81.9", "joints.outer.bearing", "outer: pv", "[bodies.slider_a]", "Notices"))


def test_jumping_to_an_impact_lists_its_impulses(visit, swager, swager_page):
    page = visit(swager_page)
    page.click("#next")
    first = swager.impacts()[0]
    assert page.evaluate("player.time") == first["time"]
    assert page.locator("#impact tr", has_text="strike_a").locator("td").nth(1).inner_text() == "5.13 N s"
    slot = next(row for row in swager.joint_impulses if row["joint"] == "slot_a" and row["event"] == first["event"])
    assert page.locator("#impact tr", has_text="slot_a").locator("td").nth(2).inner_text() == f"{slot['y']:.3g} N s"
    page.click("#next")
    assert ":lower" in page.inner_text("#impact")
    page.click("#previous")
    assert page.evaluate("player.time") == first["time"]


def test_play_speed_scrub_and_zoom(visit, swager_page):
    page = visit(swager_page)
    start = picture(page)
    page.click("#zoom-in")
    assert picture(page) != start
    page.click("#fit")
    assert picture(page) == start
    page.select_option("#speed", label="20× slower")
    assert page.evaluate("player.slow") == 20
    page.click("#play")
    page.locator("#clock", has_not_text="t = 0.0").wait_for()
    page.click("#play")
    assert picture(page) != start
    page.locator("#scrub").fill("50000")
    assert page.inner_text("#clock") == "t = 125.000 ms"


def test_the_player_and_the_frames_agree_on_the_motion(visit, swager, swager_page):
    times = np.linspace(0, swager.end_time, 313)
    poses = visit(swager_page).evaluate("times => times.map(time => player.poseAt(time, 2))", times.tolist())
    assert np.array(poses) == pytest.approx(Motion(swager).poses(times)[:, 2], abs=1e-9)


@pytest.mark.parametrize("odd", [False, True])
def test_a_phone_needs_no_sideways_scrolling_and_names_stay_text(visit, swager_page, ball, odd_names, tmp_path, odd):
    if odd:
        mechsim.report(mechsim.simulate(ball(**odd_names)), tmp_path / "a.html")
    page = visit(tmp_path / "a.html" if odd else swager_page, width=360)
    page.click("#next")
    page.click("summary")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    if odd:
        assert page.locator("#tag").count() == 0
        assert page.title() == page.inner_text("h1") == odd_names["title"]
        assert page.inner_text("#key") == odd_names["body"]
        assert odd_names["contact"] in page.inner_text("#impact")


def test_players_in_a_notebook_are_independent(visit, ball, odd_names, tmp_path):
    outputs = [mechsim.simulate(model)._repr_html_() for model in (ball(**odd_names), ball())]
    (tmp_path / "a.html").write_text("<meta charset=utf-8>" + "".join(outputs), encoding="utf-8")
    page = visit(tmp_path / "a.html")
    first, second = (page.frame_locator(f"iframe >> nth={i}") for i in (0, 1))
    first.locator("#next").click()
    # A player first draws when its frame has a size, which can be after the page has loaded, or once it is in view.
    expect = pytest.importorskip("playwright.sync_api").expect
    expect(first.locator("#clock")).to_have_text("t = 451.52 ms")
    page.locator("iframe >> nth=1").scroll_into_view_if_needed()
    expect(second.locator("#clock")).to_have_text("t = 0.00 ms")
    assert page.locator("#tag, canvas").count() == 0


def test_a_long_run_is_thinned_and_says_so(visit, swager, tmp_path):
    result = mechsim.simulate(swager.model, until=5, samples=20_001)
    mechsim.report(result, tmp_path / "a.html")
    assert (tmp_path / "a.html").stat().st_size < 5e6
    page = visit(tmp_path / "a.html")
    assert all(words in page.inner_text("body") for words in ("motion is thinned", "are kept", "Of 20,001 samples"))
    time = page.evaluate("player.time") + 0.0031  # it opens on the stretch that was kept whole
    assert page.evaluate(f"player.poseAt({time}, 2)") == pytest.approx(Motion(result).poses([time])[0, 2], abs=1e-9)


@pytest.mark.parametrize(
    ("name", "words"), [("zoo", "start velocities"), ("crowd", "thinned"), ("jammed", "ended early")]
)
def test_any_run_plays(visit, request, tmp_path, name, words):
    mechsim.report(request.getfixturevalue(name), tmp_path / "a.html")
    assert (tmp_path / "a.html").stat().st_size < 5e6
    page = visit(tmp_path / "a.html")
    start = picture(page)
    page.locator("#scrub").fill("100000")
    assert picture(page) != start
    assert words in page.inner_text("body")


@pytest.mark.parametrize(("run", "words"), [({"samples": 0}, "No player: run.samples"), ({"until": 0}, "0 to 0 s")])
def test_a_report_without_motion_keeps_its_numbers(visit, ball, tmp_path, run, words):
    mechsim.report(mechsim.simulate(ball(**run)), tmp_path / "a.html")
    text = visit(tmp_path / "a.html").inner_text("body")
    assert words in text
    assert "residual" in text


def test_the_command(ball, tmp_path):
    def command(*words):
        program = [sys.executable, "-c", "from mechsim.cli import main; main()", "report"]
        return subprocess.run([*program, *words], cwd=tmp_path, capture_output=True, text=True)

    ball().save(tmp_path / "ball.toml")
    mechsim.simulate(ball()).save(tmp_path / "ball.npz")
    assert command("ball.toml", "--out", "a.html", "--until", "0.5", "--set", "name=Changed").returncode == 0
    assert "<h1>Changed</h1>\n<p>0 to 0.5 s, 1 impact</p>" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert command("ball.npz", "--out", "b.html").returncode == 0
    assert "0 to 0.8 s" in (tmp_path / "b.html").read_text(encoding="utf-8")
    refused = command("ball.toml", "--out", "a.pdf")
    assert refused.returncode == 2
    assert "end it with .html" in refused.stderr
