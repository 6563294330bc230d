"""Each report in a real browser."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import skerry as api
from skerry.charts.solution import critical_path
from tests.command import log, skerry, wait_for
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
    assert (complaints, page.locator("canvas").count()) == ([], charts)
    return page


def test_a_shop_report_has_its_answer_first_and_keeps_labels_as_text(browser):
    shop = api.JobShop({NASTY: [("a", 90)], "b": [("a", 10)]}, name=NASTY)
    result = api.solve(shop, cores=1)
    assert result.run_dir.parent == Path("runs")
    page = opened(browser, result, charts=5)
    assert page.inner_text("body").split("\n")[:3] == [NASTY, "makespan", "100"]
    page.locator("canvas").first.hover(position={"x": 450, "y": 60})
    assert NASTY in page.inner_text("#vg-tooltip-element")
    assert page.locator("img").count() == 0


def test_a_delivery_report_has_routes_and_migrants(browser):
    opened(browser, api.solve(random_delivery(9, vehicles=9), epochs=4, cores=2), charts=7)


def test_a_report_of_a_running_run_with_100_000_operations(browser, launch):
    skerry("generate", "jobshop", "--jobs=100", "--machines=1000", "--out=large.txt")
    launch("solve", "large.txt", "--time=none", "--backend=threads", "--cores=1", "--out=run")
    wait_for(lambda: log("run", "epochs") and Path("run/best.json").exists())
    assert "The run is running" in opened(browser, "run", charts=5).inner_text("body")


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
