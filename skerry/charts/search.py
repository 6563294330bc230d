"""Charts of how a run's search went."""

from collections import Counter, defaultdict
from itertools import groupby
from typing import Any

import altair as alt
import pyarrow.compute as pc

from cluster.storage.stored_run import StoredRun
from skerry.charts.style import MUTED, RunLike, finish, of, stored_run

MOST_ISLANDS = 64
MOST_SPANS = 100  # For each island.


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


def core_use(run: RunLike) -> Any:
    """Which algorithm each island ran when."""
    islands, rows = _epochs(stored_run(run)), []
    for epochs in islands.values():
        spans = [list(group) for _, group in groupby(epochs, lambda epoch: epoch["algorithm"])]
        if len(spans) > MOST_SPANS:
            size = len(epochs) // MOST_SPANS + 1
            spans = [epochs[at : at + size] for at in range(0, len(epochs), size)]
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
    if len({epoch["algorithm"] for epoch in epochs}) > 1:
        told.append(core_use(run))
    if (travels := migration(run)).datasets["pairs"] and told:
        told.append(travels)
    return told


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
