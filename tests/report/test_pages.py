"""The pages in a real browser."""

import shutil

import pytest
from docks import dock
from networks import network
from playwright.sync_api import expect, sync_playwright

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
    titles = ["Map", "Cost breakdown", "Convergence", "Hub utilisation", "Vehicle utilisation", "Routes"]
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
    page = visit("-m", saved(network(0, forbidden=False, slack=5)), "scenario.open_hubs=1,2,9", "stop.iterations=20")
    assert "Cost by part" in page.locator("h2").all_inner_texts()
    assert page.locator("dl > div", has_text="Open in every feasible scenario").locator("dd").inner_text() == "H0"
    assert "9 hubs must be open" in page.inner_text("body")
