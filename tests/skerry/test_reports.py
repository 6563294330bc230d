"""Each report in a real browser."""

import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import skerry as api
from skerry.charts.gantt_chart import critical_path
from tests.command import ROOT, log, skerry, wait_for
from tests.routings import random_delivery

pytestmark = pytest.mark.slow

NASTY = '</script><img src=x onerror="document.title=1">'


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND"]
        )


def opened(browser, folder, charts):
    page, complaints, address = browser.new_page(), [], api.report(folder).resolve().as_uri()
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("request", lambda request: request.url != address and complaints.append(request.url))
    page.goto(address)
    page.wait_for_selector("body[data-drawn]", timeout=60_000)
    assert complaints == []
    assert charts in (None, page.locator("canvas").count())
    return page


def test_a_shop_report_has_its_answer_first_and_keeps_labels_as_text(browser):
    shop = api.JobShop({NASTY: [("a", 90)], "b": [("a", 10)]}, name=NASTY)
    result = api.solve(shop, cores=1)
    assert result.run_dir.parent == Path("runs").absolute()
    page = opened(browser, result, charts=3)  # The search has nothing to show.
    assert page.inner_text("body").split("\n")[:3] == [NASTY, "makespan", "100"]
    page.locator("canvas").first.hover(position={"x": 450, "y": 75})
    assert NASTY in page.inner_text("#vg-tooltip-element")
    assert page.locator("img").count() == 0


def test_a_delivery_report_has_routes_and_migrants(browser):
    result = api.solve(random_delivery(9, vehicles=9), epochs=2, cores=2, islands="memetic,pso", seed=1)
    titles = opened(browser, result, charts=None).content()
    assert all(
        f'"text": "{title}"' in titles for title in ("Routes", "Who held the cores", "Who gained from whose migrants")
    )


def test_a_report_of_a_running_run_with_100_000_operations(browser, launch):
    skerry("generate", "jobshop", "--jobs=100", "--machines=1000", "--out=large.txt")
    launch("solve", "large.txt", "--time=none", "--backend=threads", "--cores=1", "--out=run")
    wait_for(lambda: log("run", "epochs") and Path("run/best.json").exists())
    assert "The run is running" in opened(browser, "run", charts=None).inner_text("body")


def test_a_plants_report_leads_with_late_orders_and_zooms_and_follows_a_click(browser):
    plant = api.read(ROOT / "examples/pump_works", start="2027-01-11 06:00", objective="tardiness")
    result = api.solve(plant, time=0.5)
    page, late = opened(browser, result, charts=None), max(result.jobs, key=lambda job: job["late"])
    assert page.inner_text("body").split("\n")[1] == "late, of those with a due date"
    assert page.locator("td").first.inner_text() == late["job"]

    # Half an hour into an operation that does not pause.
    row = next(r for r in result.schedule.to_pylist() if r["machine"] == "Furnace")
    moment = datetime.fromisoformat(row["start_at"]).replace(tzinfo=UTC) + timedelta(minutes=30)
    locate = """([ms, lane]) => {
        const view = views[0], [left, top] = view.origin(), y = view.scale("y"), pad = view.padding();
        return {x: pad.left + left + view.scale("x")(ms), y: pad.top + top + y(lane) + y.bandwidth() / 2};
    }"""
    page.locator("canvas").first.click(position=page.evaluate(locate, [1000 * moment.timestamp(), "Furnace"]))
    page.wait_for_function("job => views[0].signal('picked').job?.[0] === job", arg=row["job"])

    span = "() => { const [from, to] = views[0].scale('x').domain(); return to - from; }"
    assert page.evaluate(span) == 60_000 * result.makespan
    page.mouse.wheel(0, -500)
    page.wait_for_function(f"whole => ({span})() < 0.8 * whole", arg=60_000 * result.makespan)


def test_utilization_counts_open_time():
    days = api.Machine("m", hours=api.Hours(24, [(8, 16)]))
    plant = api.Plant([api.Job("j", [api.Operation({"m": 9}, setup=3)], release=12)], [days])
    rows = api.charts.utilization(api.solve(plant, cores=1)).datasets["machines"]
    assert [(row["use"], row["share"]) for row in rows] == [("work", 9 / 13), ("setups", 3 / 13)]


def crewed_run():
    """The setter leaves at 4, the resin comes at 10, and the operator is away from 12 to 15."""
    moulding = api.Operation(
        {"Press": 6}, setup=3, setup_needs={"Setter": 1}, needs={"Hands": 1, "Mould": 1, "Resin": 4}
    )
    jobs = [api.Job("Lid", [moulding]), *(api.Job(name, [api.Operation(duration=5)]) for name in "AB")]
    crews = [api.Crew("Hands", closed=[(12, 15)]), api.Crew("Setter", hours=api.Hours(100, [(1, 4)]))]
    resin = api.Material("Resin", 1, arrivals=[(10, 5)])
    return api.solve(api.Plant(jobs, crews=crews, tools=[api.Tool("Mould")], materials=[resin]), time=0.2, cores=1)


def test_charts_of_crews_and_stock_follow_pauses_and_early_setups(browser):
    result = crewed_run()

    def spans(rows):
        return [(row["from"], row["to"]) for row in rows]

    drawn = api.charts.gantt(result).datasets
    assert (spans(drawn["setups"]), spans(drawn["absences"])) == ([(1, 4)], [(12, 15)])
    assert [bar["machine"] for bar in drawn["bars"]] == ["Press", "no machine (1)", "no machine (2)"]
    hands = [row for row in api.charts.crew_use(result).datasets["steps"] if row["name"] == "Hands: 38% used"]
    assert [(row["from"], row["in use"], row["there"]) for row in hands[:4]] == [
        (0, 0, 1),
        (10, 1, 1),
        (12, 0, 0),
        (15, 1, 1),
    ]
    assert [(row["from"], row["left"]) for row in api.charts.stock(result).datasets["steps"]] == [
        (0, 1),
        (10, 2),
        (19, 2),
    ]
    assert all(
        f'"text": "{title}"' in opened(browser, result, None).content() for title in ("Crews and tools", "Stock")
    )


def test_a_campaign_report(browser):
    Path("c.toml").write_text(
        f"instances = ['ta2[1-6]']\ntime = 0.05\n[configurations.'{NASTY}']\n[configurations.b]\nislands = 'pso:paper'"
    )
    assert NASTY in opened(browser, api.campaign("c.toml", "out"), charts=3).inner_text("table")


def test_charts_are_saved_as_svg_and_png_and_the_critical_path_spans_the_schedule():
    result = api.solve("ta01", time=0.2)
    api.charts.gantt(result).save("gantt.svg")
    api.charts.convergence(result.run_dir).save("convergence.png")
    assert "Schedule by machine" in Path("gantt.svg").read_text()
    assert Path("convergence.png").read_bytes().startswith(b"\x89PNG")
    assert sum(row["end"] - row["start"] for row in critical_path(result.schedule.to_pylist())) == result.objective
