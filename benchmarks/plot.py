"""Draw the README's plot from the first table of docs/benchmarks.md: python benchmarks/plot.py"""

import re
from itertools import dropwhile, takewhile
from pathlib import Path

import altair as alt

from skerry.charts.style import ACCENT, finish, of

DOCS = Path(__file__).parent.parent / "docs"


def points():
    """Its rows are time limits, and its other columns solvers."""
    lines = dropwhile(lambda line: not line.startswith("|"), (DOCS / "benchmarks.md").read_text().splitlines())
    header, _, *rows = (line.strip("| ").split(" | ") for line in takewhile(bool, lines))
    return [
        {"solver": solver, "seconds": float(row[0].removesuffix(" s")), "gap": float(gap[1]), "label": gap[0]}
        for row in rows
        for solver, cell in zip(header[1:], row[1:], strict=True)
        if (gap := re.match(r"([\d.]+)%", cell))
    ]


if __name__ == "__main__":
    gaps = points()
    limits = sorted({point["seconds"] for point in gaps})
    base = of("gaps").encode(
        x=alt.X("seconds:Q", title="time limit in seconds")
        .scale(type="log", domain=[0.8 * limits[0], 1.25 * limits[-1]], nice=False)
        .axis(values=limits),
        y=alt.Y("gap:Q", title="mean gap to the best known, %")
        .scale(type="log", domain=[0.2, 50], nice=False)
        .axis(values=[0.3, 1, 3, 10, 30]),
        color=alt.Color("solver:N", title=None, sort=None).scale(range=[ACCENT, "#d1603d"]),
    )
    chart = base.mark_line(point=True) + base.mark_text(dy=-12).encode(text="label:N")
    subtitle = "Two cores. Each point is a set of runs with that limit. Lower is better."
    finish(chart, "Twelve classic job shops", subtitle, 260, 560, gaps=gaps).save(DOCS / "images/gaps.svg")
