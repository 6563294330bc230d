"""Charts of a plan's crews, tools and materials."""

from collections import defaultdict
from typing import Any

import altair as alt
import numpy as np

from problems.errors import InputError
from problems.plant.timing.rosters import headcounts
from skerry.charts.style import ACCENT, INK, WIDTH, RunLike, finish, of, stored_run
from skerry.charts.timeline import Timeline

MOST_PANELS = 24
MOST_STEPS = 1500  # Of a panel. With more, it shows the means of so many windows.
PANEL_HEIGHT = 56
IN_SIGHT = 6  # Panels that can share one axis of time.

Changes = list[tuple[float, float]]  # Each a moment, and by how much a level rises then.


def crew_use(run: RunLike) -> Any:
    """How many of each crew and tool are in use over time, against how many are there."""
    return crew_use_of(Timeline(stored_run(run)))


def stock(run: RunLike) -> Any:
    """What is left of each material over time."""
    return stock_of(Timeline(stored_run(run)))


def crew_use_of(timeline: Timeline) -> Any:
    if timeline.plant is None or not (rostered := timeline.plant.resources.rostered):
        raise InputError("This run has no crews and no tools.")
    uses, panels, shares = _uses(timeline), {}, {}
    for own in rostered:
        moments, counts = zip(*headcounts(own, timeline.makespan or 1), strict=True)
        there = list(zip(moments, np.diff(counts, prepend=0).tolist(), strict=True))
        panels[own.name] = _steps(timeline, {"in use": uses[own.name], "there": there})
        shares[own.name] = _area(timeline, uses[own.name]) / (_area(timeline, there) or 1)
    crews = {crew.name for crew in timeline.plant.crews}
    shown = sorted(panels, key=lambda name: (name not in crews, -shares[name]))[:MOST_PANELS]
    titles = {name: f"{name}: {shares[name]:.0%} used" for name in shown}
    rows = [row | {"name": titles[name]} for name in shown for row in panels[name]]
    base = alt.Chart().encode(x=timeline.axis("from"), tooltip=["name:N", "at:N", "in use:Q", "there:Q"])
    axis = alt.Axis(title=None, tickCount=2, labelExpr="datum.value % 1 ? '' : format(datum.value, ',')")
    used = base.mark_area(interpolate="step-after", color=ACCENT, opacity=0.75).encode(y=alt.Y("in use:Q", axis=axis))
    line = base.mark_line(interpolate="step-after", color=INK, strokeWidth=1).encode(y="there:Q")
    subtitle = "The line is how many are there, and the area how many are in use. The busiest come first."
    return _panels(used + line, "Crews and tools", subtitle, [*titles.values()], len(panels), rows)


def stock_of(timeline: Timeline) -> Any:
    if timeline.plant is None or not (materials := timeline.plant.materials):
        raise InputError("This run has no materials.")
    changes: dict[str, Changes] = {own.name: [(0, own.stock), *own.arrivals] for own in materials}
    for row, own in zip(timeline.schedule, timeline.assigned, strict=True):
        for name, amount in own.materials if row["start"] >= 0 else ():
            changes[name].append((row["start"], -amount))
    panels = {name: _steps(timeline, {"left": own}) for name, own in changes.items()}
    levels = {name: [row["left"] for row in rows] for name, rows in panels.items()}
    shown = sorted(panels, key=lambda name: min(levels[name]) / (max(levels[name]) or 1))[:MOST_PANELS]
    rows = [row | {"name": name} for name in shown for row in panels[name]]
    area = alt.Chart().mark_area(interpolate="step-after", color=ACCENT, opacity=0.3, line={"color": ACCENT})
    area = area.encode(
        x=timeline.axis("from"),
        y=alt.Y("left:Q", axis=alt.Axis(title=None, tickCount=3)),
        tooltip=["name:N", "at:N", "left:Q"],
    )
    subtitle = "It rises with each delivery, and falls as work starts. What runs lowest comes first."
    return _panels(area, "Stock", subtitle, shown, len(panels), rows)


def _uses(timeline: Timeline) -> dict[str, Changes]:
    uses: dict[str, Changes] = defaultdict(list)
    for row, own in zip(timeline.schedule, timeline.assigned, strict=True):
        held = [(row["setup_start"], row["end"])] if row["end"] > row["start"] else []
        for needs, spans in (
            (own.crews, timeline.worked(row) if own.crews else []),
            (own.setup_crews, timeline.set_up(row) if own.setup_crews else []),
            (own.tools, held),
        ):
            for name, amount in needs:
                uses[name] += [change for span in spans for change in zip(span, (amount, -amount), strict=True)]
    return uses


def _area(timeline: Timeline, changes: Changes) -> float:
    return sum(by * (timeline.makespan - max(0, moment)) for moment, by in changes)


def _steps(timeline: Timeline, levels: dict[str, Changes]) -> list[dict[str, Any]]:
    """Return a row for each moment of the plan at which one of some levels changes."""
    arrays = {name: np.array([(0, 0), *own], np.float64).T for name, own in levels.items()}
    end = timeline.makespan or 1
    moments = np.unique(np.clip(np.concatenate([[end], *(own[0] for own in arrays.values())]), 0, end))
    shown = moments if len(moments) <= MOST_STEPS else np.linspace(0, end, MOST_STEPS)
    columns = {"from": [*map(timeline.position, shown.tolist())], "at": [*map(timeline.spell, shown.round(6).tolist())]}
    for name, (times, rises) in arrays.items():
        level = np.bincount(moments.searchsorted(times), rises, len(moments) + 1).cumsum()[:-1]
        if shown is not moments:
            area = np.interp(shown, moments, np.append(0, (level[:-1] * np.diff(moments)).cumsum()))
            level = np.append(np.diff(area) / np.diff(shown), level[-1])
        columns[name] = (level.round(6) + 0.0).tolist()
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def _panels(chart: Any, title: str, subtitle: str, names: list[str], count: int, rows: list[dict[str, Any]]) -> Any:
    header = alt.Header(title=None, labelAnchor="start", labelFontSize=11, labelColor=INK, labelPadding=3)
    panels = chart.properties(width=WIDTH, height=PANEL_HEIGHT).facet(
        alt.Facet("name:N", sort=names, header=header), data=of("steps").data, columns=1, spacing=8
    )
    subtitle += f" The first {len(names)} of {count:,} are shown." * (count > len(names))
    panels = panels.resolve_scale(y="independent").resolve_axis(x="shared" if len(names) <= IN_SIGHT else "independent")
    return finish(panels, title, subtitle, None, steps=rows)
