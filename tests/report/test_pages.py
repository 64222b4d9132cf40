"""The pages in a real browser."""

import shutil

import numpy as np
import pytest
from docks import dock
from networks import network
from playwright.sync_api import expect, sync_playwright

import gpu_hlrp

pytestmark = pytest.mark.slow

ODD = "<script>alert(1)</script><b>"
OFFLINE = "--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def visit(browser, cli, tmp_path):
    """Runs the command and opens its page, which must raise no error, open no dialog and fetch nothing."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 1000}, offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.url.endswith("report.html") or faults.append(request.url))

    def run(*arguments):
        cli(*arguments, "output=out")
        page.goto((tmp_path / "out/report.html").as_uri())
        expect(page.locator(".js-plotly-plot")).to_have_count(page.locator(".chart").count())
        return page

    yield run
    page.close()
    assert not faults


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
    expect(chart.locator(".textpoint text").first).to_have_text(ODD)
    hub = chart.locator(".trace:has(.textpoint) .point").first.bounding_box()
    page.mouse.move(hub["x"] + hub["width"] / 2, hub["y"] + hub["height"] / 2)
    expect(chart.locator(".hovertext")).to_contain_text(f"hub: {ODD}")

    zoomed = chart.evaluate_handle("chart => ({done: new Promise(end => chart.once('plotly_relayout', end))})")
    before = chart.evaluate("chart => chart.layout.xaxis.range[1] - chart.layout.xaxis.range[0]")
    page.mouse.wheel(0, -500)
    zoomed.evaluate("wait => Promise.race([wait.done, new Promise(end => setTimeout(end, 20000))]).then(() => 0)")
    assert chart.evaluate("chart => chart.layout.xaxis.range[1] - chart.layout.xaxis.range[0]") < before

    lines = chart.locator(".scatterlayer .trace")
    for layer in ("Pickup", "Delivery", "Transfer"):
        before = lines.count()
        chart.locator(".legend .traces", has_text=layer).locator(".legendtoggle").click()
        expect(lines).not_to_have_count(before)

    routes = section(page, "Routes")
    for is_descending in (False, True):
        routes.get_by_role("button", name="Distance").click()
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


def test_a_sweep_of_scenarios_ends_with_a_comparison(visit, saved):
    page = visit("-m", saved(network(0, forbidden=False, slack=5)), "scenario.open_hubs=1,3,9", "stop.iterations=20")
    assert "Cost by part" in page.locator("h2").all_inner_texts()
    assert page.locator("dl > div", has_text="Open in every feasible scenario").locator("dd").inner_text() == "H0"
    assert "9 hubs must be open" in page.inner_text("body")
    first, second, failed = section(page, "Best plans").locator("tbody tr").all()
    assert "no plan" in failed.inner_text() and "Deviation" not in page.inner_text("main")
    totals = [float(row.locator("td").nth(2).get_attribute("data-value")) for row in (first, second)]
    assert float(second.locator("td").nth(3).get_attribute("data-value")) == totals[1] - totals[0] > 0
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
    assert "Amsterdam" in section(page, "Map").locator(".textpoint").all_text_contents()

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
    hub = chart.locator(".trace:has(.textpoint) .point").first.bounding_box()
    page.mouse.move(*(middle := (hub["x"] + hub["width"] / 2, hub["y"] + hub["height"] / 2)))
    expect(chart.locator(".hovertext")).to_be_visible()
    page.mouse.click(*middle)
    expect(chart.locator(".scatterlayer .js-line")).to_have_count(1)
