"""The pages in a real browser."""

import io
import shutil
from itertools import combinations

import numpy as np
import pytest
from docks import dock
from networks import network, scattered_plan
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

import gpu_hlrp

pytestmark = pytest.mark.slow

ODD = "<script>alert(1)</script><b>"
CUT_OFF = """() => [
  ...[...document.querySelectorAll("html, .scroll, .chart")].filter(box => box.scrollWidth > box.clientWidth),
  ...[...document.querySelectorAll(".chart text")].filter(text => {
    const [box, frame] = [text, text.closest(".chart")].map(one => one.getBoundingClientRect());
    const isClipped = text.closest(".textpoint") && text.closest("[clip-path]");
    return box.width && (isClipped || box.left < frame.left - 1 || box.right > frame.right + 1);
  }),
]"""
OFFLINE = "--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def browse(browser):
    """Opens a page, which must raise no error, open no dialog and fetch nothing."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 1000}, offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.url.endswith("report.html") or faults.append(request.url))

    def run(path):
        page.goto(path.as_uri())
        expect(page.locator(".js-plotly-plot")).to_have_count(page.locator(".chart").count())
        return page

    yield run
    page.close()
    assert not faults


@pytest.fixture
def visit(browse, cli, tmp_path):
    def run(*arguments):
        cli(*arguments, "output=out")
        return browse(tmp_path / "out/report.html")

    return run


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """The page of 45 open hubs."""
    scattered_plan(45, 200).report(path := tmp_path_factory.mktemp("crowded") / "report.html")
    return path


def open_hubs(chart):
    return chart.locator(".scatterlayer .trace").last.locator(".point")


def middle_of(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def view_of(chart):
    return chart.evaluate("chart => [chart.layout.xaxis.range, chart.layout.yaxis.range]")


def find(page, name):
    page.get_by_role("combobox").fill(name)
    page.keyboard.press("Enter")


def overlaps(chart):
    boxes = chart.locator(".labels text").evaluate_all("all => all.map(text => text.getBoundingClientRect().toJSON())")
    assert boxes
    return sum(
        all(one[low] < other[high] and other[low] < one[high] for low, high in (("left", "right"), ("top", "bottom")))
        for one, other in combinations(boxes, 2)
    )


def assert_nothing_is_cut_off(page, width):
    page.set_viewport_size({"width": width, "height": 1000})
    page.wait_for_function(f"() => !({CUT_OFF})().length", timeout=10_000)


def section(page, title):
    return page.locator("section", has=page.get_by_role("heading", name=title, exact=True))


def test_a_networks_page(visit, saved):
    document = network(0, customers=20, forbidden=False, slack=1.3) | {"name": ODD}
    document["hubs"][0]["id"] = ODD
    page = visit(saved(document), "stop.iterations=50")
    assert page.title() == page.inner_text("h1") == ODD
    titles = ["Map", "Cost breakdown", "Convergence", "Hub utilisation", "Vehicle utilisation", "Load by distance"]
    titles += ["Why these hubs", "Cost to serve, by hub", "Cost to serve, by customer", "Routes"]
    assert page.locator("h2").all_inner_texts() == titles

    chart = section(page, "Map").locator(".chart")
    expect(chart.locator(".name").first).to_have_text(ODD)
    page.mouse.move(*middle_of(open_hubs(chart).first))
    expect(chart.locator(".hovertext")).to_contain_text(f"hub: {ODD}")

    lines = chart.locator(".scatterlayer .trace")
    for layer in ("Pickup", "Delivery", "Transfer"):
        before = lines.count()
        chart.locator(".legend .traces", has_text=layer).locator(".legendtoggle").click()
        expect(lines).not_to_have_count(before)

    routes = section(page, "Routes")
    for is_descending, key in (False, None), (True, "Enter"), (False, "Space"):
        button = routes.get_by_role("button", name="Distance")
        button.press(key) if key else button.click()
        distances = list(map(float, routes.locator("td:nth-child(7)").all_inner_texts()))
        assert len(distances) > 4 and distances == sorted(distances, reverse=is_descending)


def test_an_infeasible_plans_page_names_the_hub_that_overflows(visit, saved):
    document = network(0, 3, 2, flows="none", forbidden=False)
    document["customers"] = [customer | {"demand": 4} for customer in document["customers"]]
    page = visit(saved(document), "scenario.hub_capacity=6", "stop.iterations=5")
    assert "handles 8, over its capacity of 6" in page.get_by_role("alert").inner_text()


def test_a_cross_docks_page_has_a_gantt_chart(visit, saved):
    page = visit(saved(dock(0)), "stop.iterations=50")
    trucks = section(page, "Trucks").locator("td:first-child").all_inner_texts()
    rows = [text.strip() for text in section(page, "Doors and trucks").locator(".ytick").all_text_contents()]
    assert rows == ["strip door 1", "stack door 1", *trucks] and len(trucks) > 2
    find(page, supplier := dock(0)["suppliers"][0]["id"])
    expect(page.get_by_role("status")).to_have_text(f"{supplier}: supplier")


def test_a_sweep_of_scenarios_ends_with_a_comparison(visit, saved):
    page = visit("-m", saved(network(0, forbidden=False, slack=5)), "scenario.open_hubs=1,3,9", "stop.iterations=20")
    assert "Cost by part" in page.locator("h2").all_inner_texts()
    assert page.locator("dl > div", has_text="Open in every feasible scenario").locator("dd").inner_text() == "H0"
    assert "9 hubs must be open" in page.inner_text("body")
    first, second, failed = section(page, "Best plans").locator("tbody tr").all()
    assert "no plan" in failed.inner_text() and "Deviation" not in page.inner_text("main")
    totals = [float(row.locator("td").nth(2).get_attribute("data-value")) for row in (first, second)]
    assert float(second.locator("td").nth(3).get_attribute("data-value")) == totals[1] - totals[0] > 0
    assert_nothing_is_cut_off(page, 500)
    assert [f" {total:,.2f}" for total in totals] == page.locator(".textpoint").all_text_contents()
    second.get_by_role("link").click()
    expect(page.locator("dl > div", has_text="Scenario").locator("dd")).to_have_text("open_hubs=3")


def test_a_sweep_of_solvers_ranks_them_on_each_instance(visit):
    solvers = "solver=sna,eea_plus", "seed=1,2", "stop.iterations=30", "report=false"
    page = visit("-m", "instance=sun01,sun02", *solvers)
    rows = [row.split("\t")[:3] for row in section(page, "On each instance").locator("tbody tr").all_inner_texts()]
    assert rows == [
        [one, *own] for one in ("sun01", "sun02") for own in (("1", "solver=eea_plus"), ("2", "solver=sna"))
    ]
    assert {"Spread over seeds on sun02", "Convergence on sun02"} < {*page.locator("h2").all_inner_texts()}
    assert "Difference" not in page.inner_text("main")


def test_a_comparison_comes_first_and_users_text_stays_text(visit, cli, saved, tmp_path):
    cli("template", "in")
    for file in tmp_path.glob("in/*.csv"):
        text = file.read_text(encoding="utf-8-sig").replace("Kassel", ODD).replace("Bonn", f"{ODD}2")
        file.write_text(text.replace(",pallet,", f",{ODD},"), encoding="utf-8")
    (tmp_path / "in" / "<b>.csv").write_text("a,b")
    cli("in", f"scenario.force_open={ODD}", "stop.iterations=20", "output=today")
    page = visit("in", "compare=today", f"scenario.force_shut={ODD}", f"currency={ODD}", "stop.iterations=50")
    assert page.locator("dt").first.inner_text() == "Saving"
    assert page.locator("h2").all_inner_texts()[:2] == ["Where the saving comes from", "Today against the proposal"]
    assert (
        ODD in page.locator("dl > div", has_text="Hubs shut").inner_text()
        and "<b>" in section(page, "How the files were read").inner_text()
    )
    assert page.locator("b").count() == 0 and "GeoNames" in section(page, "Map").inner_text()
    assert "creativecommons.org" in section(page, "Map").get_by_role("link", name="CC BY 4.0").get_attribute("href")
    assert "Amsterdam" in section(page, "Map").locator(".town").all_text_contents()
    assert ODD in section(page, "Map").locator(".name").all_text_contents()
    find(page, ODD)
    expect(page.get_by_role("status")).to_have_text(f"{ODD}: hub that the proposal shuts")

    timetable = section(page, "Timetable")
    assert (
        timetable.locator("td", has_text=f"{ODD}2").count() == 2
        and ":" in timetable.locator("tr").nth(1).text_content()
    )
    hidden = "box => box.scrollHeight - box.clientHeight"
    timetable.scroll_into_view_if_needed()
    assert timetable.locator(".scroll").evaluate(hidden) > 0
    page.emulate_media(media="print")
    assert timetable.locator(".scroll").evaluate(hidden) == 0


def test_a_large_plan_shows_territories_and_their_routes_on_a_click(visit, tmp_path):
    customers = dict(zip("xy", np.random.default_rng(1).random((2, 1200)), strict=True)) | {"demand": 1}
    gpu_hlrp.build(np.array([(0.25, 0.5), (0.75, 0.5)]), customers, vehicle_capacity=20).write(tmp_path / "large.json")
    chart = section(page := visit("large.json", "stop.iterations=5"), "Map").locator(".chart")
    expect(chart.locator(".js-fill")).to_have_count(2)
    expect(chart.locator(".scatterlayer .js-line")).to_have_count(0)
    page.mouse.move(*(middle := middle_of(open_hubs(chart).first)))
    expect(chart.locator(".hovertext")).to_be_visible()
    page.mouse.click(*middle)
    expect(chart.locator(".scatterlayer .js-line")).to_have_count(1)


@pytest.mark.parametrize("customers", [200, 16_000])  # the map of so many has no dots for them
def test_a_site_is_found_by_its_name(browse, tmp_path, customers):
    (plan := scattered_plan(12, customers)).report(tmp_path / "report.html")
    chart = section(page := browse(tmp_path / "report.html"), "Map").locator(".chart")
    whole, status, lines = view_of(chart), page.get_by_role("status"), chart.locator(".js-line").count()
    find(page, "backerei 17")
    hub = next(route.hub for route in plan.routes if "Bäckerei 17" in route.stops)
    expect(status).to_have_text(f"Bäckerei 17: customer of {hub}")
    assert {"Bäckerei 17", hub} <= {*chart.locator(".name").all_text_contents()}
    (west, east), (south, north) = view_of(chart)
    (x, y), frame = middle_of(chart.locator(".ring")), chart.locator(".nsewdrag").bounding_box()
    across, down = (x - frame["x"]) / frame["width"], (y - frame["y"]) / frame["height"]
    ring = west + across * (east - west), north - down * (north - south)
    assert ring == pytest.approx(plan.sites.geometry.points[12 + 17], abs=(north - south) / 200)
    if customers > 1_000:
        assert north - south < np.ptp(whole[1]) / 2 and chart.locator(".js-line").count() == lines + 1

    page.get_by_role("combobox").fill("pot 1")
    assert page.get_by_role("option").all_inner_texts() == [f"Depot {number}: open hub" for number in (1, 10, 11)]
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(status).to_have_text("Depot 10: open hub")
    assert middle_of(chart.locator(".ring")) == pytest.approx(middle_of(open_hubs(chart).nth(10)), abs=1)
    find(page, "Atlantis")
    expect(status).to_have_text("Nothing on the map has that name.")
    page.get_by_role("combobox").fill("")
    expect(chart.locator(".ring")).to_have_count(0)
    assert np.allclose(view_of(chart), whole) and chart.locator(".js-line").count() == lines


def test_the_wheel_scrolls_until_the_map_is_clicked_and_names_never_overlap(browse, crowded):
    chart = section(page := browse(crowded), "Map").locator(".chart")
    assert {*chart.locator(".name").all_text_contents()} == {f"Depot {number}" for number in range(45)}
    assert not overlaps(chart)
    whole = view_of(chart)
    page.mouse.move(*middle_of(chart))
    page.mouse.wheel(0, 100)
    page.wait_for_function("() => scrollY === 100")
    assert view_of(chart) == whole
    page.mouse.click(*middle_of(chart))
    for turn in -100, 100, 100, 100:
        zoomed = chart.evaluate_handle("chart => ({done: new Promise(end => chart.once('plotly_relayout', end))})")
        page.mouse.wheel(0, turn)
        zoomed.evaluate("wait => Promise.race([wait.done, new Promise(end => setTimeout(end, 20000))]).then(() => 0)")
        assert not overlaps(chart)
    assert np.ptp(view_of(chart)[0]) > np.ptp(whole[0]) and page.evaluate("scrollY") == 100
    page.keyboard.press("Escape")
    page.mouse.wheel(0, 100)
    page.wait_for_function("() => scrollY === 200")


def test_a_narrow_window_cuts_nothing_off(browse, crowded):
    assert_nothing_is_cut_off(page := browse(crowded), 500)
    chart = section(page, "Map").locator(".chart")
    unnamed = int((page.locator(".unnamed").text_content() or "0").split()[0])
    assert not overlaps(chart) and chart.locator(".name").count() + unnamed == 45
    routes = section(page, "Routes")
    expect(routes.locator("table")).to_have_class("folded")
    assert routes.locator("td").last.get_attribute("data-heading") == "Customers"
    assert_nothing_is_cut_off(page, 1280)
    expect(routes.locator("table")).not_to_have_class("folded")


def test_in_print_every_page_has_its_headings_and_charts_are_legible(browse, crowded):
    sizes = {}

    def measure(text, frame, line, _font, size):
        sizes.setdefault(text.strip(), size * abs(frame[0] * line[0]))

    sheets = PdfReader(io.BytesIO((page := browse(crowded)).pdf(format="A4"))).pages
    texts = [" ".join(sheet.extract_text(visitor_text=measure).split()) for sheet in sheets]
    first = next(number for number, text in enumerate(texts) if "Cost to serve, by customer" in text)
    last = next(number for number, text in enumerate(texts) if "Route Hub Kind" in text)
    assert last - first > 2 and all("Customer Hub Total" in text for text in texts[first:last])
    assert all("Route Hub Kind" in text for text in texts[last:])
    assert min(sizes[text] for text in ("Depot 44", "Open hubs", "% of the vehicle's capacity", "90")) >= 7  # points
    assert "Find by name" not in "".join(texts) and not page.locator(".paper").count()
