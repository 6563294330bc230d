"""Draw the plots of gaps from the tables of docs/benchmarks.md: python benchmarks/plot.py"""

import re
from itertools import dropwhile, takewhile
from operator import itemgetter
from pathlib import Path

import altair as alt

from skerry.charts.style import ACCENT, finish, of

DOCS = Path(__file__).parent.parent / "docs"
COLOURS = [ACCENT, "#d1603d"]


def cells(first_column):
    """Yield the row, the column and the gap of each cell that has one, in the table that begins with that column."""
    lines = (DOCS / "benchmarks.md").read_text().splitlines()
    table = takewhile(bool, dropwhile(lambda line: not line.startswith(f"| {first_column} |"), lines))
    header, _, *rows = (line.strip("| ").split(" | ") for line in table)
    for row in rows:
        for column, cell in zip(header[1:], row[1:], strict=True):
            if gap := re.match(r"([\d.]+)%", cell):
                yield row[0], column, gap[1]


def logarithmic_x(points, title):
    ticks = sorted({point["x"] for point in points})
    domain = [0.8 * ticks[0], 1.25 * ticks[-1]]
    return alt.X("x:Q", title=title).scale(type="log", domain=domain, nice=False).axis(values=ticks)


def against_time():
    points = [
        {"solver": solver, "x": float(limit.removesuffix(" s")), "gap": float(gap), "label": f"{gap}%"}
        for limit, solver, gap in cells("Time")
    ]
    for point in points:
        point["lowest"] = point is min((other for other in points if other["x"] == point["x"]), key=itemgetter("gap"))
    base = of("points").encode(
        x=logarithmic_x(points, "time limit in seconds"),
        y=alt.Y("gap:Q", title="mean gap to the best known, %")
        .scale(type="log", domain=[0.2, 50], nice=False)
        .axis(values=[0.3, 1, 3, 10, 30]),
        color=alt.Color("solver:N", title=None, sort=None).scale(range=COLOURS),
    )
    offset = alt.ExprRef("datum.lowest ? 13 : -12")  # So that two labels never meet.
    chart = base.mark_line(point=True) + base.mark_text(dy=offset).encode(text="label:N")
    subtitle = "Two cores. Each point is a set of runs with that limit. Lower is better."
    return finish(chart, "Twelve classic job shops", subtitle, 260, 560, points=points)


def against_cores():
    points = []
    for instance, cores, gap in cells("Instance"):
        family, size = instance.split(", ")
        points.append({"family": family, "size": size, "x": int(cores), "gap": float(gap)})
    panel = of("points").mark_line(point=True).properties(width=160, height=130)
    panel = panel.encode(
        x=logarithmic_x(points, "cores"),
        y=alt.Y("gap:Q", title="gap, %"),
        color=alt.Color("size:N", title="instance", sort=None).scale(range=COLOURS),
    )
    chart = panel.facet(alt.Facet("family:N", title=None, sort=None), columns=4)
    chart = chart.resolve_scale(y="independent").resolve_axis(x="independent")
    subtitle = "Each core does the same work. Each point is the mean of three seeds. Lower is better."
    return finish(chart, "What more cores are worth", subtitle, None, points=points)


if __name__ == "__main__":
    against_time().save(DOCS / "images" / "gaps.svg")
    against_cores().save(DOCS / "images" / "scaling.svg")
