"""Charts of a solution: how busy the machines are, and where the routes go."""

from collections import defaultdict
from typing import Any

import altair as alt

from cluster.storage.stored_run import StoredRun
from skerry.charts.style import ACCENT, INK, MUTED, RunLike, finish, of, part_of, stored_run
from skerry.charts.timeline import Timeline

MOST_LANES = 1000


def utilization(run: RunLike) -> Any:
    """The share of its open time, up to the end of the plan, for which each machine works and is set up."""
    return utilization_of(Timeline(stored_run(run)))


def utilization_of(timeline: Timeline) -> Any:
    work, setups = defaultdict[Any, float](float), defaultdict[Any, float](float)
    has_crews = bool(timeline.plant and timeline.plant.numbered.constraints)
    for row in (row for row in timeline.schedule if row["machine"] is not None):
        machine, start = row["machine"], row["start"]
        runs = timeline.worked(row) if has_crews else [(start, row["end"])]
        preparing = timeline.set_up(row) if has_crews else [(row.get("setup_start", start), start)]
        work[machine] += sum(timeline.open_between(machine, *span) for span in runs)
        setups[machine] += sum(timeline.open_between(machine, *span) for span in preparing)
    offered = {machine: timeline.open_between(machine, 0, timeline.makespan) or 1 for machine in work}
    busiest = sorted(work, key=lambda machine: -(work[machine] + setups[machine]) / offered[machine])[:MOST_LANES]
    uses = {"work": work, "setups": setups} if any(setups.values()) else {"work": work}
    rows = [
        {
            "machine": str(machine),
            "use": use,
            "busy": round(times[machine], 6),
            "share": times[machine] / offered[machine],
        }
        for machine in busiest
        for use, times in uses.items()
    ]
    legend = alt.Legend(title=None, orient="bottom") if len(uses) > 1 else None
    bars = of("machines").mark_bar().encode(
        x=alt.X("share:Q", title=None, axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1])),
        y=alt.Y("machine:N", sort=None, title=None, axis=alt.Axis(ticks=False, labelOverlap=True, labelLimit=160)),
        color=alt.Color("use:N", scale=alt.Scale(domain=list(uses), range=[ACCENT, MUTED]), legend=legend),
        order=alt.Order("use:N", sort="descending"),
        tooltip=["machine:N", "use:N", "busy:Q", alt.Tooltip("share:Q", format=".1%")],
    )  # fmt: skip
    subtitle = "Of each machine's open time, up to the end of the plan. The busiest comes first."
    return finish(bars, "Machine utilization", subtitle, min(900, 18 * max(1, len(busiest))), machines=rows)


def has_places(run: StoredRun) -> bool:
    """A routing that is given by its distances need not say where anything is."""
    routing = run.problem.get("routing", run.problem)
    return any(customer["x"] or customer["y"] for customer in routing.get("customers", ()))


def route_map(run: RunLike) -> Any:
    """The routes on the plane. Squares are depots."""
    run = stored_run(run)
    routes, places = part_of(run, "routes"), run.problem.get("routing", run.problem)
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
