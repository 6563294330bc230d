"""Draw the plots of gaps from the tables of docs/benchmarks.md: python benchmarks/plot.py"""

import re
from itertools import dropwhile, takewhile
from operator import itemgetter
from pathlib import Path

import altair as alt

from skerry.charts.style import ACCENT, finish, of

DOCS = Path(__file__).parent.parent / "docs"


def points(first_column):
    """Read the table whose rows are values of that column, and whose other columns are the lines to draw."""
    lines = (DOCS / "benchmarks.md").read_text().splitlines()
    table = takewhile(bool, dropwhile(lambda line: not line.startswith(f"| {first_column} |"), lines))
    header, _, *rows = (line.strip("| ").split(" | ") for line in table)
    return [
        {"line": line, "x": float(row[0].removesuffix(" s")), "gap": float(gap[1]), "label": gap[0]}
        for row in rows
        for line, cell in zip(header[1:], row[1:], strict=True)
        if (gap := re.match(r"([\d.]+)%", cell))
    ]


def draw(first_column, x_title, y, title, subtitle, name):
    gaps = points(first_column)
    ticks = sorted({point["x"] for point in gaps})
    base = of("gaps").encode(
        x=alt.X("x:Q", title=x_title)
        .scale(type="log", domain=[0.8 * ticks[0], 1.25 * ticks[-1]], nice=False)
        .axis(values=ticks),
        y=y.title("mean gap to the best known, %"),
        color=alt.Color("line:N", title=None, sort=None).scale(range=[ACCENT, "#d1603d"]),
    )
    for point in gaps:
        point["lowest"] = point is min((other for other in gaps if other["x"] == point["x"]), key=itemgetter("gap"))
    offset = alt.ExprRef("datum.lowest ? 13 : -12")  # So that two labels never meet.
    chart = base.mark_line(point=True) + base.mark_text(dy=offset).encode(text="label:N")
    finish(chart, title, f"{subtitle} Lower is better.", 260, 560, gaps=gaps).save(DOCS / "images" / name)


if __name__ == "__main__":
    logarithmic = alt.Y("gap:Q").scale(type="log", domain=[0.2, 50], nice=False).axis(values=[0.3, 1, 3, 10, 30])
    subtitle = "Two cores. Each point is a set of runs with that limit."
    draw("Time", "time limit in seconds", logarithmic, "Twelve classic job shops", subtitle, "gaps.svg")
    draw("Cores", "cores", alt.Y("gap:Q"), "What more cores are worth", "Each does the same work.", "scaling.svg")
