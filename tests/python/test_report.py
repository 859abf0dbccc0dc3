"""Reports in headless Chromium. SCREENSHOTS names a folder in which to keep a picture of each."""

import json
import math
import os
import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

COLOURS = """canvas => {
    const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    return new Set(pixels).size;
}"""


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "install Chromium, or name it in CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def show(browser, tmp_path, request):
    """Opens a page offline. The test fails if the page raises an error or asks for anything else."""
    page = browser.new_context(viewport={"width": 1280, "height": 900}, offline=True).new_page()
    trouble, asked = [], []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda each: asked.append(each.url))

    def open_page(name):
        page.goto((tmp_path / name).as_uri())
        return page

    yield open_page
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{request.node.name}.png", full_page=True)
    assert not trouble
    assert len(asked) == 1


def click_request(page, name):
    page.locator("#map").scroll_into_view_if_needed()
    x, y = page.evaluate("id => map.pixel(scene.requests.find(each => each.id === id).tasks[0].place)", name)
    page.locator("#map").click(position={"x": x, "y": y})


def test_a_comparison(run, show, root, tmp_path):
    run("compare", root / "instances/city-200.json", "--iterations", 20000, "--out", ".")
    figures, plan = (json.loads((tmp_path / name).read_text()) for name in ("comparison.json", "transfer.json"))
    page = show("report.html")
    assert f"{figures['levels'][2]['saving']:.1%}" in page.inner_text(".verdict")
    assert page.locator("#split tr").count() == 2 + 8 + 1
    assert all(canvas.evaluate(COLOURS) > 20 for canvas in page.locator("canvas").all())
    assert page.locator("#settlement li").count() == len(figures["split"]["settlement"])

    hub = next(stop for route in plan["routes"] for stop in route["stops"] if stop.get("drop"))
    click_request(page, hub["drop"][0])
    assert page.inner_text("#panel h3") == hub["drop"][0]
    assert f"is dropped at hub {hub['hub']}" in page.inner_text("#panel")
    page.click("[data-tab='0']")
    assert page.locator("#panel li").count() == 2
    page.click("[data-tab='2']")
    page.keyboard.press("Escape")


def test_a_study_and_its_sheets_fit_a_phone_and_print(run, browser, root, tmp_path):
    run("compare", root / "instances/region", "--iterations", 4000, "--title", 'A "study" </style>', "--out", ".")
    run("report", "problem.json", "transfer.json", "-o", "plan.html")
    plan, page = json.loads((tmp_path / "transfer.json").read_text()), browser.new_page()
    page.set_viewport_size({"width": 360, "height": 700})
    for name, least in (("report.html", 2), ("plan.html", 2), ("drivers/drivers.html", len(plan["routes"]) + 2)):
        page.goto((tmp_path / name).as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.locator("h1").first.inner_text() == 'A "study" </style>'
        assert least <= len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 3 * least + 4
    page.goto((tmp_path / "plan.html").as_uri())
    assert page.inner_text(".figures b") == f"€{plan['cost']:,.0f}"
    assert page.locator("#stops tbody tr").count() == sum(len(route["stops"]) for route in plan["routes"])


def test_zooming_and_the_timeline(run, show, root):
    run("solve", root / "examples/problems/bakeries", "--iterations", 5000, "-o", "plan.html")
    page = show("plan.html")
    where = "map.pixel(scene.places[0])"
    before = page.evaluate(where)
    page.click("#zoom-in")
    assert page.evaluate(where) != before
    page.click("#zoom-fit")
    assert page.evaluate(where) == before
    page.locator("#timeline canvas").click(position={"x": 60, "y": 10})
    assert page.inner_text("#panel h3") == "north-van (route 1)"
    assert page.inner_text("#panel time").count(":") == 1


def test_a_working_day(run, show, root):
    run("solve", root / "examples/problems/working-day.json", "--iterations", 3000, "-o", "plan.html")
    page = show("plan.html")
    assert page.locator(".key .reload, .key .break").count() == 2
    page.locator("#timeline canvas").click(position={"x": 60, "y": 10})
    assert all(word in page.inner_text("#panel").lower() for word in ("east-yard · loads", "break until"))


def test_markup_in_ids_stays_text_without_coordinates(run, show, tmp_path):
    odd = "<b>Café</b></script><!--<script>console.log(1)</script>"
    problem = {
        "version": 1,
        "name": odd,
        "travel": {"metric": "matrix", "distances": [[0, 3, 4], [3, 0, 5], [4, 5, 0]]},
        "locations": [{"id": name} for name in (odd, "a", "b")],
        "carriers": [{"id": odd}, {"id": "other"}],
        "vehicles": [{"id": odd, "start": odd, "carrier": odd, "capacity": [5]}],
        "requests": [
            {"id": odd, "carrier": odd, "delivery": {"location": "a"}},
            {"id": f"heavy {odd}", "carrier": odd, "load": [9], "delivery": {"location": "b"}},
        ],
    }
    (tmp_path / "p.json").write_text(json.dumps(problem))
    run("compare", "p.json", "--iterations", 50, "--out", ".", status=(1,))
    page = show("report.html")
    assert page.inner_text("h1") == odd
    assert page.evaluate(
        "Math.hypot(scene.places[1].x - scene.places[2].x, scene.places[1].y - scene.places[2].y)"
    ) == pytest.approx(5)
    click_request(page, odd)
    assert page.inner_text("#panel h3") == odd
    page.click("[data-left]:visible")
    assert "Left out: heavier than" in page.inner_text("#panel")
    assert page.locator("b", has_text="Café").count() == 0


def test_a_large_city_from_a_plan_file(run, show):
    run("generate", "city", "--customers", 4800, "-o", "p.json")
    run("solve", "p.json", "--iterations", 20000, "-o", "plan.json", "--trace", "trace.csv")
    run("report", "p.json", "plan.json", "--trace", "trace.csv", "-o", "plan.html")
    page = show("plan.html")
    # The drawings are no elements, and the lists of stops are not laid out until they are opened.
    assert page.locator("*").count() - page.locator("#stops *").count() < 500
    assert page.locator("#stops details").count() > 500 and page.locator("#stops details[open]").count() == 0
    assert page.locator(".chart .line").count() == 1
    top = page.locator("#timeline canvas").evaluate("canvas => canvas.toDataURL()")
    page.locator("#timeline").evaluate("box => { box.scrollTop = 9000; box.dispatchEvent(new Event('scroll')); }")
    assert page.locator("#timeline canvas").evaluate("canvas => canvas.toDataURL()") != top
    page.fill("#search", "r4799")
    assert "is delivered to c4799" in page.inner_text("#panel")
    page.fill("#search", "")


def test_an_empty_day(run, show, tmp_path):
    (tmp_path / "p.json").write_text('{"version": 1, "locations": [], "vehicles": [], "requests": []}')
    run("solve", "p.json", "-o", "plan.html")
    assert "0 requests" in show("plan.html").inner_text("header")


def test_a_campaign(run, show, root):
    configs = [part for name in ("alns", "tabu") for part in ("--config", root / f"configs/{name}.toml")]
    run(
        "bench",
        root / "instances/r1-100.txt",
        root / "instances/c1-50.vrp",
        *configs,
        "--time-limit",
        0.5,
        "--out",
        ".",
    )
    page = show("report.html")
    assert page.locator("table").count() == 2
    assert all(line.bounding_box()["width"] > 100 for line in page.locator(".chart .line").all())
    assert page.locator(".chart .line").count() == 6


def test_the_panel_has_the_problems_units(run, show, root):
    run("solve", root / "examples/problems/exports", "--split-large", "--iterations", 500, "-o", "plan.html")
    page = show("plan.html")
    page.fill("#search", "Kempen Freight/109/1")
    page.press("#search", "Enter")
    assert "load 8,742 kg / 17 pallets" in page.inner_text("#panel")


def test_routes_follow_their_roads_and_the_scale_bar_is_true(run, show, root, osrm, tmp_path):
    run("solve", root / "examples/problems/valleys", "--roads", osrm, "--iterations", 2000, "-o", "plan.html")
    page = show("plan.html")
    assert f"Travel: roads from OSRM at {osrm}." in page.inner_text("#assumptions")
    route = "scene.levels[0].routes[0]"
    for _ in range(3):
        length, unit = page.inner_text("#scale").split()
        per_pixel = float(length) / {"km": 1, "m": 1000}[unit] / page.locator("#scale").bounding_box()["width"]
        line = page.evaluate(f"{route}.stops.flatMap(stop => [...stop.way, stop.place]).map(at => map.pixel(at))")
        drawn = per_pixel * sum(map(math.dist, line, line[1:]))
        assert drawn == pytest.approx(page.evaluate(f"{route}.distance"), rel=0.04)
        page.evaluate("map.zoomBy(3); map.draw()")


@pytest.mark.parametrize(
    ("flags", "origin", "host", "credit"),
    [
        ([], None, "sgx.geodatenzentrum.de", "© BKG"),
        ([], "http://127.0.0.1", "tile.openstreetmap.org", "© OpenStreetMap contributors"),
        (["--tiles", "http://127.0.0.1/{z}/{x}/{y}.png", "--tiles-credit", "<b>Ours"], None, "127.0.0.1", "<b>Ours"),
    ],
)
def test_the_street_map_is_asked_for_only_when_on(run, browser, root, tmp_path, flags, origin, host, credit):
    run("solve", root / "examples/problems/valleys", "--iterations", 0, "-o", "plan.html", *flags)
    page, asked = browser.new_context(offline=True).new_page(), []
    # No route comes near this place, at which each tile has a green dot.
    lon, lat = 1.68, 42.48

    def serve(route):
        url = route.request.url
        if url.endswith(".html"):
            return route.fulfill(path=tmp_path / "plan.html")
        asked.append(url)
        z, *rest = map(int, re.findall(r"/(\d+)/(\d+)/(\d+)\.png", url)[0])
        x, y = rest[::-1] if "WEBMERCATOR" in url else rest
        across, down = (lon + 180) / 360, (1 - math.log(math.tan(math.radians(45 + lat / 2))) / math.pi) / 2
        dot = f'<circle cx="{256 * (across * 2**z - x)}" cy="{256 * (down * 2**z - y)}" r="3" fill="#0f0"/>'
        body = f'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256">{dot}</svg>'
        route.fulfill(content_type="image/svg+xml", body=body)

    def colour():
        north = math.degrees(math.asinh(math.tan(math.radians(lat))))
        x, y = page.evaluate(f"map.pixel({{x: {lon} - scene.earth.meridian, y: {north}}})")
        box = page.locator("#map").bounding_box()
        return page.screenshot(clip={"x": box["x"] + x + 1, "y": box["y"] + y + 1, "width": 1, "height": 1})

    page.route(re.compile("^http"), serve)
    page.goto(f"{origin}/plan.html" if origin else (tmp_path / "plan.html").as_uri())
    page.locator("#map").scroll_into_view_if_needed()
    page.wait_for_timeout(400)
    assert not asked and not page.is_visible("#credit")

    page.check("#streets")
    page.wait_for_function("map.streets.inView.every(url => map.streets.images.get(url)?.isReady) && !map.frame")
    assert {url.split("/")[2] for url in asked} == {host}
    assert page.is_visible("#credit") and credit in page.inner_text("#credit")
    dotted = colour()
    lon += 0.01
    assert colour() != dotted

    page.uncheck("#streets")
    asked.clear()
    page.click("#zoom-in")
    page.wait_for_timeout(400)
    assert not asked and not page.is_visible("#credit")
