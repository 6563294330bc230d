"""Charts of a solution."""

from collections import Counter, defaultdict
from math import ceil
from typing import Any

import altair as alt

from problems.errors import InputError, unknown
from problems.units import counted, number
from skerry.charts.style import ACCENT, INK, MUTED, RunLike, finish, of, stored_run

MOST_BARS = 6000
MOST_LANES = 1000
Row = dict[str, Any]


def critical_path(schedule: list[Row]) -> list[Row]:
    """Follow operations that touch, on a machine or in a job, from the last to end back to the start."""
    timed = [row for row in schedule if row["end"] > row["start"]]
    ending = {(side, row[side], row["end"]): row for row in timed for side in ("machine", "job")}
    path, row = [], max(timed, key=lambda row: row["end"], default=None)
    while row is not None:
        path.append(row)
        row = ending.get(("machine", row["machine"], row["start"])) or ending.get(("job", row["job"], row["start"]))
    return path[::-1]


def gantt(run: RunLike, by: str = "machine") -> Any:
    """The schedule, with a lane for each ``machine`` or each ``job``, and the critical path outlined."""
    if by not in ("machine", "job"):
        raise unknown("kind of lane", by, ("machine", "job"))
    run = stored_run(run)
    schedule, other = _part(run, "schedule"), "job" if by == "machine" else "machine"
    labels = _labels(schedule, by)
    lanes, critical = {label: [] for label in labels[:MOST_LANES]}, critical_path(schedule)  # type: ignore[var-annotated]
    for row in schedule:
        lanes.get(row[by], []).append(row)
    makespan, crowded = max(row["end"] for row in schedule), len(schedule) > MOST_BARS
    width = (makespan or 1) / max(20, MOST_BARS // len(lanes))
    bars = [bar for rows in lanes.values() for bar in (_windows(rows, other, width) if crowded else rows)]
    lane_height = max(0.7, min(26, 700 / len(lanes)))
    lane_axis = alt.Axis(ticks=False, labelOverlap=True, labelLimit=160)
    place = {
        "x": alt.X(
            "start:Q", title=run.best.get("time_unit", "time"), scale=alt.Scale(domain=[0, makespan or 1], nice=False)
        ),
        "x2": "end:Q",
        "y": alt.Y(
            f"{by}:N", scale=alt.Scale(domain=[str(label) for label in lanes], paddingInner=0.2), axis=lane_axis
        ),
        "tooltip": ["job:N", "operation:N", "machine:N", "start:Q", "end:Q"],
    }
    shades = [] if crowded else [str(label) for label in _labels(schedule, other)]
    legend = alt.Legend() if len(shades) <= min(20, len(lanes) * lane_height / 14) else None
    colour = alt.Color(
        f"{other}:N",
        scale=alt.Scale(domain=shades, scheme="tableau20" if len(shades) > 10 else "tableau10"),
        legend=legend,
    )
    if crowded:
        shade = alt.Opacity("busy:Q", scale=alt.Scale(domain=[0, 1], range=[0.05, 1]), legend=alt.Legend(format="%"))
        work = of("bars").mark_rect(color="#6fa3cb").encode(opacity=shade, **place)
    else:
        work = of("bars").mark_rect(stroke="white", strokeWidth=0.5).encode(color=colour, **place)
    outline = of("critical").mark_rect(fillOpacity=0, stroke=INK, strokeWidth=0.6 if crowded else 1.6).encode(**place)
    notes = [f"Makespan {number(makespan)}. The critical path is outlined."]
    if crowded:
        notes.append("There are too many operations to draw, so shading shows how busy each lane is.")
    if len(labels) > MOST_LANES:
        notes.append(f"The first {MOST_LANES:,} of {len(labels):,} are shown.")
    shown = [row for row in critical if row[by] in lanes]
    shown = shown[:: 1 + len(shown) // MOST_BARS]
    title, height = f"Schedule by {by}", int(len(lanes) * lane_height)
    return finish(work + outline, title, " ".join(notes), height, bars=_as_text(bars), critical=_as_text(shown))


def utilization(run: RunLike) -> Any:
    """The share of the makespan for which each machine works."""
    schedule, busy = _part(run, "schedule"), Counter[Any]()
    for row in schedule:
        busy[row["machine"]] += row["end"] - row["start"]
    makespan = max(row["end"] for row in schedule) or 1
    rows = [
        {"machine": str(m), "busy": round(time, 6), "share": time / makespan}
        for m, time in busy.most_common(MOST_LANES)
    ]
    bars = of("machines").mark_bar(color=ACCENT).encode(
        x=alt.X("share:Q", title=None, axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1])),
        y=alt.Y("machine:N", sort=None, axis=alt.Axis(ticks=False, labelOverlap=True, labelLimit=160)),
        tooltip=["machine:N", "busy:Q", alt.Tooltip("share:Q", format=".1%")],
    )  # fmt: skip
    return finish(bars, "Machine utilization", "The busiest comes first.", min(500, 18 * len(rows)), machines=rows)


def route_map(run: RunLike) -> Any:
    """The routes on the plane. Squares are depots."""
    run = stored_run(run)
    routes, places = _part(run, "routes"), run.problem.get("routing", run.problem)
    depots = [{"x": d["x"], "y": d["y"], "stop": f"depot {k}"} for k, d in enumerate(places["depots"])]
    customers = [{"x": c["x"], "y": c["y"], "stop": f"customer {k}"} for k, c in enumerate(places["customers"], 1)]
    rows = []
    for k, route in enumerate(routes, 1):
        tour = [depots[route["depot"]], *(customers[stop - 1] for stop in route["stops"]), depots[route["depot"]]]
        rows += [place | {"route": k, "visit": visit} for visit, place in enumerate(tour)]
    low = {axis: min(place[axis] for place in depots + customers) for axis in "xy"}
    span = max(place[axis] - low[axis] for place in depots + customers for axis in "xy") or 1  # The same on both axes.
    scales = {
        axis: alt.Scale(domain=[low[axis] - span / 30, low[axis] + span * 31 / 30], nice=False, zero=False)
        for axis in "xy"
    }
    position = {"x": alt.X("x:Q", scale=scales["x"]), "y": alt.Y("y:Q", scale=scales["y"])}
    colour = alt.Color(
        "route:N",
        scale=alt.Scale(scheme="tableau20" if len(routes) > 10 else "tableau10"),
        legend=alt.Legend() if len(routes) <= 20 else None,
    )
    tours = of("stops").encode(color=colour, tooltip=["route:N", "stop:N", "visit:Q"], **position)
    homes = (
        of("depots").mark_square(size=130, color=INK, stroke=MUTED, opacity=1).encode(tooltip=["stop:N"], **position)
    )
    chart = tours.mark_line(strokeWidth=1.3).encode(order="visit:Q") + tours.mark_circle(size=30, opacity=1) + homes
    return finish(chart, "Routes", f"{len(routes)} in all. Squares are depots.", 620, 620, stops=rows, depots=depots)


def _part(run: RunLike, key: str) -> list[Row]:
    if not (part := stored_run(run).best.get(key)):
        raise InputError(f"This run has no {key}.")
    return part


def _labels(schedule: list[Row], key: str) -> list[Any]:
    """In order of number, or else as they first appear."""
    labels = list(dict.fromkeys(row[key] for row in schedule))
    return sorted(labels) if all(isinstance(label, int) for label in labels) else labels


def _windows(rows: list[Row], other: str, width: float) -> list[Row]:
    """One bar for each window of time in which a lane works, with the share of it for which it does."""
    busy, counts = defaultdict[int, float](float), Counter[int]()
    for row in rows:
        for window in range(int(row["start"] // width), ceil(row["end"] / width)):
            busy[window] += min(row["end"], (window + 1) * width) - max(row["start"], window * width)
            counts[window] += 1
    return [
        rows[0]
        | {other: "any", "operation": counted(counts[window], "operation"), "busy": round(time / width, 3)}
        | {"start": round(window * width, 3), "end": round((window + 1) * width, 3)}
        for window, time in busy.items()
    ]


def _as_text(rows: list[Row]) -> list[Row]:
    return [row | {"job": str(row["job"]), "machine": str(row["machine"])} for row in rows]
