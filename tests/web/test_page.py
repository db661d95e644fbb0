"""The web page, as `./run package web` makes it."""

import gzip
import re
import shlex
import subprocess
import time
from pathlib import Path
from urllib.parse import parse_qs, quote

import pytest
from browser import Browser, serving, until
from conftest import PROGRAM, program, succeeds
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

REPOSITORY = Path(__file__).parents[2]
DIST = REPOSITORY / "build/dist"
SMALL = "flock.birds=1500"


@pytest.fixture(scope="module")
def site():
    subprocess.run([REPOSITORY / "run", "package", "web", "-DSTURNUS_WERROR=ON"], check=True)
    with serving(DIST) as address:
        yield f"{address}web/"


@pytest.fixture
def page(site, tmp_path):
    (tmp_path / "downloads").mkdir()
    with Browser(site, tmp_path / "downloads") as browser:
        yield browser
        logged = [line["message"] for line in browser.get_log("browser") if "favicon.ico" not in line["message"]]
        assert not logged


def settings_of(page):
    return {name: value for name, (value,) in parse_qs(page.current_url.partition("#")[2]).items()}


def native_hash(*words):
    return succeeds("run", *words, "--backend", "cpu", "--hash").strip()


def saved_flight(page):
    """Saves the scene, and returns its path with the steps and the hash that it names, if it does."""
    path = page.save("scene")
    proof = re.search(r"hash (\w{16}),.*\n.* --steps (\d+) --hash", path.read_text())
    return path, *((int(proof[2]), proof[1]) if proof else (None, None))


def moves(page):
    first = page.picture()
    return until(lambda: page.picture() != first)


def comes_to_rest(page):
    def is_still():
        first = page.picture()
        time.sleep(1)
        return page.picture() == first

    return until(is_still)


def command_for(page, path):
    """Brings a saved file here, and returns the arguments of the command that the page shows for it."""
    words = shlex.split(page["message"].find_element(By.TAG_NAME, "code").text)
    assert words[:2] == ["sturnus", "render"]
    path.rename(path.name)
    return words[1:]


def film_as_told(page, path):
    words = command_for(page, path)
    succeeds(*words, "--frames", 2, "--size", "64x36")
    assert Path(words[-1]).stat().st_size


@pytest.mark.usefixtures("site")
def test_the_site_is_under_a_megabyte_compressed():
    files = [path for path in (DIST / "web").rglob("*") if path.is_file()]
    assert DIST / "web/index.html" in files
    assert sum(len(gzip.compress(path.read_bytes())) for path in files) < 1_000_000


@pytest.mark.parametrize("release", ["0.1.0", "0.1.0-ed51bc1", "0.2.0"])
def test_the_released_scenes_fly_as_recorded(page, release):
    folder = REPOSITORY / "tests/released" / release
    rows = [line.split() for line in (folder / "hashes.txt").read_text().splitlines() if not line.startswith("#")]
    scenes = [row for row in rows if len(row) == 4 and not row[0].endswith(".checkpoint")]
    files = {path.name: list(path.read_bytes()) for path in folder.iterdir() if path.suffix in (".ini", ".png")}
    hashes = page.with_engine(
        """for (const [name, bytes] of Object.entries(values[0]))
             engine.library.FS.writeFile(name, Uint8Array.from(bytes));
           return values[1].map(([name, birds, steps]) => {
             engine.call("open", `${name}.ini`);
             engine.call("set", "flock.birds", birds);
             engine.call("create");
             engine.call("step", Number(steps));
             return engine.text("hash");
           });""",
        files,
        scenes,
    )
    assert len(scenes) > 25
    assert hashes == [row[3] for row in scenes]


def test_every_built_in_scene_has_the_desktops_birds_and_picture(page):
    names = [line.split()[0] for line in program("scene").stdout.splitlines()]
    flights = page.with_engine(
        """return Object.fromEntries(Object.keys(engine.scenes()).map((name) => {
             engine.call("open", name);
             engine.call("set", "flock.birds", "203");
             engine.call("create");
             const steps = engine.ask("steps_until", name === "evening" ? 100 : 20);
             engine.call("step", steps);
             return [name, [steps, engine.text("hash"), engine.ask("time"), Array.from(engine.draw(96, 54, 0))]];
           }));"""
    )
    assert sorted(flights) == sorted(names)
    for name, (steps, flown, moment, pixels) in flights.items():
        assert flown == native_hash(name, "-n", 203, "--steps", steps), name
        still = ["--start", f"{moment:.6g}", "--frames", 1, "--size", "96x54", "--backend", "cpu", "-q", "-o", "-"]
        command = [PROGRAM, "render", name, "-n", 203, "--set", "look.motion_blur=0", *still]
        assert subprocess.check_output(map(str, command)) == bytes(pixels), name


def test_the_murmuration_moves_and_asks_only_for_its_own_files(page):
    page.fly()
    assert moves(page)
    assert settings_of(page)["scene"] == "murmuration"
    assert 1000 <= int(settings_of(page)["flock.birds"]) <= 200000
    asked = page.execute_script("return performance.getEntriesByType('resource').map((entry) => entry.name)")
    assert asked
    assert all(address.startswith(page.site) for address in asked)


def test_a_link_a_saved_scene_and_the_desktop_have_the_same_flight(page):
    page.fly(f"scene=falcon&{SMALL}&flock.seed=7&starling.cohesion=3&look.sky=dawn")
    page["settings"].click()
    assert Select(page["look.sky"]).first_selected_option.text == "dawn"
    until(lambda: saved_flight(page)[1] > 20)
    path, steps, flown = saved_flight(page)
    assert flown == native_hash(path, "--steps", steps)
    assert flown == native_hash("falcon", "-n", 1500, "--seed", 7, "--set", "starling.cohesion=3", "--steps", steps)
    film_as_told(page, path)


def test_a_slider_works_by_keyboard_and_changes_the_flight_and_the_link(page):
    page.fly(SMALL)
    ActionChains(page).send_keys(Keys.TAB, Keys.ENTER).perform()
    until(lambda: saved_flight(page)[1])
    page["starling.cruise_speed"].send_keys(Keys.END)
    speed = until(lambda: settings_of(page).get("starling.cruise_speed"))
    assert float(speed) > 15
    path, steps, _ = saved_flight(page)
    assert (steps, f"\ncruise_speed = {speed}\n" in path.read_text()) == (None, True)

    def mean_speed():
        succeeds("run", "--resume", page.save("flight"), "--steps", 0, "--save-birds", "birds.csv", "--force")
        rows = [[float(cell) for cell in line.split(",")[4:7]] for line in Path("birds.csv").read_text().split()[1:]]
        return sum(sum(v * v for v in row) ** 0.5 for row in rows) / len(rows)

    until(lambda: mean_speed() > 0.8 * float(speed))
    film_as_told(page, page.save("flight"))


def test_the_number_of_birds_restarts_the_flight_and_keeps_the_focus(page):
    page.fly(SMALL)
    page["settings"].click()
    page["flock.birds"].send_keys(Keys.HOME)
    until(lambda: settings_of(page)["flock.birds"] == "10")
    assert page.switch_to.active_element.get_attribute("id") == "flock.birds"
    assert "\nbirds = 10\n" in page.save("scene").read_text()


def test_a_refused_change_says_why_and_is_undone(page):
    page.fly("scene=boids&flock.birds=100&boids.max_speed=5")
    page["settings"].click()
    before = page["boids.min_speed"].get_attribute("value")
    page["boids.separation"].send_keys(Keys.END)
    page["boids.min_speed"].send_keys(Keys.END)
    assert "Slowest (16) is above Fastest (5)" in until(lambda: page["message"].text)
    assert page["boids.min_speed"].get_attribute("value") == before
    assert page["boids.separation"].get_attribute("value") == page["boids.separation"].get_attribute("max")
    assert "boids.min_speed" not in settings_of(page)


@pytest.mark.parametrize("kind", ["mouse", "touch"])
def test_a_pointer_turns_the_birds(page, kind):
    page.use_screen(390, 844, 2, mobile=kind == "touch")
    page.fly(f"{SMALL}&world.cursor=lures")
    if kind == "touch":
        page.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": 195, "y": 380}]})
    else:
        ActionChains(page).move_to_element(page["picture"]).perform()
    for _ in range(15):
        moves(page)
    page.execute_script("document.getElementById('settings').click()")
    path, steps, _ = saved_flight(page)
    assert steps is None
    path.rename("scene.ini")
    succeeds("run", "--resume", page.save("flight"), "--steps", 0, "--stats", "now.csv", "--checkpoint", "now")
    steps = Path("now.csv").read_text().split()[-1].split(",")[0]
    assert native_hash("--resume", "now", "--steps", 0) != native_hash("scene.ini", "--steps", steps)


def test_a_word_is_spelt_as_on_the_desktop_and_stays_text(page):
    words = '<b>"A&B" #1 é</b>'
    page.fly(f"{SMALL}&look.background=102030")
    page["settings"].click()
    page["word"].send_keys(words, Keys.ENTER)
    until(lambda: settings_of(page).get("text") == words)
    assert (settings_of(page)["look.background"], page["panel"].is_displayed()) == ("102030", False)
    birds = settings_of(page)["flock.birds"]
    page.fly(page.current_url.partition("#")[2].replace(f"birds={birds}", "birds=1500"))
    page["settings"].click()
    assert page["word"].get_attribute("value") == words
    until(lambda: saved_flight(page)[1] > 125)
    path, steps, flown = saved_flight(page)
    assert flown == native_hash(path, "--steps", steps)
    assert flown == native_hash("--text", words, "-n", 1500, "--set", "shape.name.start=4", "--steps", steps)


def test_a_scene_that_ends_starts_again(page):
    page.fly(f"{SMALL}&camera.start=0&camera.end=1")
    page["settings"].click()
    until(lambda: "frames a second" in page["rates"].text)
    time.sleep(2)
    assert saved_flight(page)[1] <= 25
    assert moves(page)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("flock.birds=-3", "flock.birds"),
        ("flock.birds=60000000", "GiB of memory, more than the browser can give"),
        ("flock.brids=3", "did you mean 'flock.birds'"),
        ("boids.sight=3&scene=vicsek", "boids"),
        ("flock.seed=1&flock.seed=2", "flock.seed twice"),
        ("flock.model=rule", "rule"),
        ("look.background=sky.png", "the page reads no files"),
        ("look.background=clip.mp4", "use the desktop program"),
        ("text=a%00b", "%00"),
        ("text=" + quote("鳥"), "鳥"),
        ("text=Hi&scene=boids", "leave the scene out"),
        ("scene=" + quote("<img src=x onerror=alert(1)>%s"), "'<img src=x onerror=alert(1)>%s'"),
    ],
)
def test_a_bad_link_gets_a_message_and_the_usual_flock(page, settings, said):
    page.fly(settings)
    assert said in page["message"].text
    assert not re.search(r"--\w|sturnus scene", page["message"].text)
    assert page.current_url.endswith(settings)
    assert not page.find_elements(By.TAG_NAME, "img")


@pytest.mark.parametrize(
    "link", ["cones&flock.birds=9", "scene=Cones&amp;flock.birds=9", "scene=cones&flock.birds=9&utm_source=x&embed=0"]
)
def test_a_link_reads_as_people_paste_it(page, link):
    page.fly(link)
    until(lambda: page.current_url.endswith("#scene=cones&flock.birds=9"))
    assert not page["message"].text


def test_back_returns_to_the_scene_before(page):
    page.fly("scene=cones")
    page["settings"].click()
    Select(page["scene"]).select_by_value("vicsek")
    until(lambda: settings_of(page)["scene"] == "vicsek")
    page.back()
    until(lambda: page["scene"].get_attribute("value") == "cones")


def test_opened_as_a_file_it_asks_for_a_server(page):
    page.get((DIST / "web/index.html").as_uri())
    assert "web server" in until(lambda: page["unstarted"].text)
    page.get_log("browser")  # The browser's own complaints are expected here.


def test_the_page_answers_while_a_step_takes_minutes(page):
    page.fly(SMALL)
    page.execute_script("location.hash = 'scene=boids&flock.birds=1000000&world.size=2+2+2'")
    page["settings"].click()
    time.sleep(2)
    Select(page["scene"]).select_by_value("vicsek")
    until(lambda: settings_of(page)["scene"] == "vicsek")
    assert moves(page)


@pytest.mark.parametrize(("settings", "steps"), [("scene=murmuration", 500), ("text=Hi&shape.name.end=15", 350)])
def test_reduced_motion_gets_a_still_of_the_subject(page, settings, steps):
    wish = {"name": "prefers-reduced-motion", "value": "reduce"}
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [wish]})
    page.fly(f"{settings}&{SMALL}")
    page["settings"].click()
    until(lambda: saved_flight(page)[1] >= steps)
    assert comes_to_rest(page)
    assert saved_flight(page)[1] == steps
    page["pause"].click()
    until(lambda: saved_flight(page)[1] != steps)


def test_the_flight_to_a_still_is_announced_while_it_lasts(page):
    wish = {"name": "prefers-reduced-motion", "value": "reduce"}
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [wish]})
    page.fly("text=Hi&flock.birds=20000&shape.name.end=60")
    assert "still" in until(lambda: page["message"].text)
    page["pause"].click()
    until(lambda: not page["notice"].is_displayed())


def test_a_command_stands_beside_the_panel_and_breaks_only_between_words(page):
    page.use_screen(844, 390, 2, mobile=True)
    page.fly(SMALL)
    page["settings"].click()
    page.save("flight")
    assert page["notice"].rect["x"] >= page["panel"].rect["x"] + page["panel"].rect["width"]
    lines_of_words = """return [...document.querySelectorAll("code span")].map((word) => {
        const text = new Range();
        text.selectNodeContents(word);
        return text.getClientRects().length;
      });"""
    for width in range(844, 1000, 10):
        page.use_screen(width, 390, 2, mobile=True)
        assert set(page.execute_script(lines_of_words)) == {1}, width


def test_a_paused_picture_is_the_first_frame_of_both_saved_films(page):
    page.fly(SMALL)
    page["settings"].click()
    until(lambda: saved_flight(page)[1] > 20)
    page["pause"].click()
    assert comes_to_rest(page)
    shown = subprocess.check_output(["convert", page.save("picture"), "rgb:"])
    for kind in "scene", "flight":
        succeeds(*command_for(page, page.save(kind)), "--frames", 1, "--size", "640x640", "-o", f"{kind}.png")
        assert subprocess.check_output(["convert", f"{kind}.png", "rgb:"]) == shown, kind


def test_a_hidden_page_pauses(page):
    page.fly(SMALL)
    page["settings"].click()
    window, before, began = page.current_window_handle, saved_flight(page)[1], time.monotonic()
    page.switch_to.new_window("tab")
    time.sleep(6)
    page.switch_to.window(window)
    flown = 0.04 * (saved_flight(page)[1] - before)
    assert flown < time.monotonic() - began - 4


def test_the_panel_fits_a_phone(page):
    page.use_screen(320, 568, 2, mobile=True)
    page.fly(SMALL)
    page["settings"].click()
    controls = page.find_elements(By.CSS_SELECTOR, "main :is(button, select, input)")
    assert len(controls) > 15
    for control in controls:
        assert control.rect["x"] + control.rect["width"] <= 320
        assert min(control.rect["width"], control.rect["height"]) >= 40
        assert control.accessible_name


def test_the_manuals_line_embeds_it_in_a_page_of_another_origin(page):
    line = re.search(r"<iframe .*</iframe>", (REPOSITORY / "docs/web.md").read_text())[0]
    Path("index.html").write_text(f"<!doctype html><h1>Above</h1>{line.replace('sturnus/', page.site)}")
    with serving(Path.cwd()) as address:
        page.get(address)
        page.switch_to.frame(0)
        page.await_picture()
        assert moves(page)
        assert not page["settings"].is_displayed()
        assert page["picture"].size == {"width": 640, "height": 640}
