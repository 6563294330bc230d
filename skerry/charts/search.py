"""Charts of how a run's search went."""

from collections import Counter, defaultdict
from itertools import groupby
from statistics import fmean
from typing import Any

import altair as alt
import pyarrow.compute as pc

from cluster.storage.stored_run import StoredRun
from skerry.charts.style import MUTED, RunLike, finish, of, stored_run

MOST_ISLANDS = 64
MOST_SPANS = 100  # For each island.
MOST_POINTS = 60


def convergence(run: RunLike) -> Any:
    """Each island's best over time."""
    run, rows = stored_run(run), []
    islands = _epochs(run)
    for epochs in islands.values():
        solved = [epoch for epoch in epochs if epoch["objective"] is not None]
        steps = [next(group) for _, group in groupby(solved, lambda epoch: epoch["objective"])]
        rows += steps[:: 1 + len(steps) // 200] + solved[-1:]
    colour = alt.Color("island:N", legend=alt.Legend() if len(islands) <= 12 else None)
    lines = of("steps").mark_line(interpolate="step-after", point=alt.OverlayMarkDef(size=14)).encode(
        x=alt.X("seconds:Q", scale=alt.Scale(zero=True)),
        y=alt.Y("objective:Q", scale=alt.Scale(zero=False)),
        color=colour,
        tooltip=["island:N", "algorithm:N", alt.Tooltip("seconds:Q", format=".1f"), "objective:Q"],
    )  # fmt: skip
    return finish(lines, "Convergence", "The best of each island, migrants included.", 260, steps=rows)


def diversity(run: RunLike) -> Any:
    """How much variety the islands' populations had left over time."""
    logged = stored_run(run).sample("diversity", MOST_ISLANDS, "seconds", "diversity")
    rows = [
        {"seconds": round(span[-1]["seconds"], 2), "diversity": fmean(row["diversity"] for row in span)}
        for span in _cut(logged, 1 + len(logged) // MOST_POINTS)
    ]
    line = of("variety").mark_line().encode(
        x=alt.X("seconds:Q", scale=alt.Scale(zero=True)),
        y=alt.Y("diversity:Q", title="variety left", scale=alt.Scale(domain=[0, 1]), axis=alt.Axis(format="%")),
        tooltip=["seconds:Q", alt.Tooltip("diversity:Q", format=".0%")],
    )  # fmt: skip
    subtitle = "The mean distance between members, beside that at the start. Near zero, the search has converged."
    return finish(line, "How far it has converged", subtitle, 180, variety=rows)


def gain_of_more_time(run: StoredRun) -> str:
    """Say what the second half of the time and the migrants have brought."""
    half, final = run.manifest.get("seconds", 0) / 2, run.best.get("objective")
    early = [
        row["objective"]
        for part in run.parts("improvements", "seconds", "objective")
        for row in part.filter((pc.field("seconds") <= half) & pc.field("objective").is_valid())[-1:].to_pylist()
    ]
    if final is None or not early or run.best.get("status") == "optimal":
        return ""
    if early[-1] > final and early[-1] > 0:
        told = f"The second half of the time gained {1 - final / early[-1]:.2%}, so a longer run is likely to pay."
    else:
        told = "The second half of the time gained nothing, so only a much longer run is likely to pay."
    if travels := _travels(run):
        share = sum(pair["accepted"] for pair in travels) / sum(pair["sent"] for pair in travels)
        told += f" The islands took in {share:.0%} of each other's migrants."
    return told


def core_use(run: RunLike) -> Any:
    """Which algorithm each island ran when."""
    islands, rows = _epochs(stored_run(run)), []
    for epochs in islands.values():
        spans = [list(group) for _, group in groupby(epochs, lambda epoch: epoch["algorithm"])]
        if len(spans) > MOST_SPANS:
            spans = _cut(epochs, len(epochs) // MOST_SPANS + 1)
        for span in spans:
            algorithm = Counter(epoch["algorithm"] for epoch in span).most_common(1)[0][0]
            start, end = round(span[0]["seconds"] - span[0]["busy"], 2), round(span[-1]["seconds"], 2)
            rows.append({"island": span[0]["island"], "algorithm": algorithm, "from": start, "to": end})
    bars = of("spans").mark_rect().encode(
        x=alt.X("from:Q", title="seconds"),
        x2="to:Q",
        y=alt.Y("island:O", scale=alt.Scale(paddingInner=0.2), axis=alt.Axis(ticks=False, labelOverlap=True)),
        color=alt.Color("algorithm:N", sort=None, legend=alt.Legend(orient="bottom", title=None)),
        tooltip=["island:O", "algorithm:N", "from:Q", "to:Q"],
    )  # fmt: skip
    return finish(
        bars, "Who held the cores", "The algorithm on each island.", min(400, 30 * max(1, len(islands))), spans=rows
    )


def migration(run: RunLike) -> Any:
    """Who gained from whose migrants."""
    rows = _travels(stored_run(run))
    islands = list(range(1 + max((max(row["from"], row["to"]) for row in rows), default=0)))
    grid = of("pairs").encode(
        x=alt.X(
            "to:O", title="to island", scale=alt.Scale(domain=islands), axis=alt.Axis(labelAngle=0, labelOverlap=True)
        ),
        y=alt.Y("from:O", title="from island", scale=alt.Scale(domain=islands), axis=alt.Axis(labelOverlap=True)),
        tooltip=["from:O", "to:O", "accepted:Q", "sent:Q"],
    )
    chart = grid.mark_rect(stroke=MUTED, strokeWidth=0.3).encode(
        color=alt.Color("accepted:Q", scale=alt.Scale(range=["#f2f7fb", "#7fb0d6"], zero=True))
    )
    if len(islands) <= 8:
        chart += (
            grid.mark_text().transform_calculate(label="datum.accepted + ' of ' + datum.sent").encode(text="label:N")
        )
    side = min(560, 80 * len(islands))
    subtitle = "Migrants that an island took in." if rows else "No migrant has travelled."
    return finish(chart, "Who gained from whose migrants", subtitle, side, side, pairs=rows)


def telling_charts(run: StoredRun) -> list[Any]:
    """Those of the search that have something to show."""
    epochs = [epoch for island in _epochs(run).values() for epoch in island]
    told = [convergence(run)] if len({epoch["objective"] for epoch in epochs} - {None}) > 2 else []
    variety = diversity(run)
    if told and len({row["diversity"] for row in variety.datasets["variety"]}) > 2:
        told.append(variety)
    if len({epoch["algorithm"] for epoch in epochs}) > 1:
        told.append(core_use(run))
    if (travels := migration(run)).datasets["pairs"] and told:
        told.append(travels)
    return told


def _cut(rows: list[dict[str, Any]], length: int) -> list[list[dict[str, Any]]]:
    return [rows[at : at + length] for at in range(0, len(rows), length)]


def _travels(run: StoredRun) -> list[dict[str, int]]:
    """The migrants that were sent and accepted, for each pair of islands."""
    sent, accepted = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    source, target = pc.field("source"), pc.field("target")
    shown = (source >= 0) & (source < MOST_ISLANDS) & (target < MOST_ISLANDS)
    for part in run.parts("migrations", "source", "target", "accepted"):
        tally = part.filter(shown).group_by(["source", "target"]).aggregate([("accepted", "sum"), ([], "count_all")])
        for row in tally.to_pylist():
            sent[row["source"], row["target"]] += row["count_all"]
            accepted[row["source"], row["target"]] += row["accepted_sum"]
    return [{"from": a, "to": b, "accepted": accepted[a, b], "sent": count} for (a, b), count in sent.items()]


def _epochs(run: StoredRun) -> dict[int, list[dict[str, Any]]]:
    islands = defaultdict(list)
    for row in run.sample("epochs", MOST_ISLANDS, "seconds", "algorithm", "objective", "busy"):
        islands[row["island"]].append(row)
    return islands
