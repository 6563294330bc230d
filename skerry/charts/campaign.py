"""Charts of a campaign."""

import os
from collections import defaultdict
from typing import Any

import altair as alt
import numpy as np

from cluster.campaigns.store import read_results
from skerry.campaigns.results import Campaign
from skerry.campaigns.statistics import LEVEL
from skerry.charts.style import ACCENT, INK, MUTED, finish, of

CampaignLike = Campaign | str | os.PathLike[str]
MOST_POINTS = 3000


def gaps(campaign: CampaignLike) -> Any:
    """The distribution of each configuration's gaps."""
    runs = [run for run in _opened(campaign).runs if run["gap"] is not None]
    groups = defaultdict(list)
    for run in runs:
        groups[run["configuration"]].append(run["gap"])
    boxes = [
        dict(
            zip(
                ("least", "q1", "median", "q3", "most"),
                np.percentile(values, [0, 25, 50, 75, 100]).round(3).tolist(),
                strict=True,
            )
        )
        | {"configuration": name}
        for name, values in groups.items()
    ]
    points = [
        {key: run[key] for key in ("instance", "configuration", "seed", "gap")}
        for run in runs[:: 1 + len(runs) // MOST_POINTS]
    ]
    lane = alt.Y(
        "configuration:N", title=None, scale=alt.Scale(domain=sorted(groups, key=lambda name: np.mean(groups[name])))
    )
    box = of("boxes").encode(y=lane, tooltip=["configuration:N", "least:Q", "q1:Q", "median:Q", "q3:Q", "most:Q"])
    chart = (
        box.mark_rule(color=MUTED).encode(x=alt.X("least:Q", title="gap %"), x2="most:Q")
        + box.mark_bar(size=20, color="#c9dcec").encode(x="q1:Q", x2="q3:Q")
        + of("runs")
        .mark_circle(color=ACCENT, opacity=0.45)
        .encode(x="gap:Q", y=lane, tooltip=["instance:N", "seed:N", alt.Tooltip("gap:Q", format=".2f")])
        + box.mark_tick(size=24, thickness=2, color=INK, opacity=1).encode(x="median:Q")
    )
    return finish(
        chart,
        "Gaps",
        "Each run, with the quartiles and the median.",
        40 * max(1, len(groups)),
        boxes=boxes,
        runs=points,
    )


def convergence_bands(campaign: CampaignLike) -> Any:
    """The gap over time: each configuration's mean, and the band of the middle half of its runs."""
    campaign = _opened(campaign)
    columns = ["instance", "configuration", "seconds", "trace_seconds", "trace_objective"]
    runs = [
        r
        for r in read_results(campaign.folder, columns).to_pylist()
        if r["trace_seconds"] and campaign.references.get(r["instance"], 0) > 0
    ]
    end = max((run["seconds"] for run in runs), default=1.0)
    grid, curves = np.geomspace(min(0.1, end / 10), end, 60), defaultdict(list)
    for run in runs:
        trace = 100 * (np.array([np.nan, *run["trace_objective"]]) / campaign.references[run["instance"]] - 1)
        curves[run["configuration"]].append(trace[np.searchsorted(run["trace_seconds"], grid, side="right")])
    rows = [
        {
            "configuration": name,
            "seconds": seconds,
            "mean": float(np.mean(values)),
            "q1": np.percentile(values, 25),
            "q3": np.percentile(values, 75),
        }
        for name, lines in curves.items()
        for seconds, values in zip(grid.tolist(), np.array(lines).T, strict=True)
        if not np.isnan(values).any()  # From when every run has a solution.
    ]
    base = of("bands").encode(
        x=alt.X("seconds:Q", scale=alt.Scale(type="log", nice=False)),
        color=alt.Color("configuration:N", legend=alt.Legend(symbolOpacity=1)),
    )
    tooltip = ["configuration:N", alt.Tooltip("seconds:Q", format=".2f"), alt.Tooltip("mean:Q", format=".2f")]
    chart = base.mark_area(opacity=0.15).encode(y=alt.Y("q1:Q", title="gap %"), y2="q3:Q") + base.mark_line().encode(
        y="mean:Q", tooltip=tooltip
    )
    return finish(chart, "Convergence", "The mean gap, and the middle half of the runs.", 300, bands=rows)


def ranks(campaign: CampaignLike) -> Any:
    """Mean ranks, and which configurations are significantly worse than the first."""
    comparison = _opened(campaign).comparison
    names = sorted(comparison.mean_ranks, key=comparison.mean_ranks.__getitem__)
    verdicts = dict.fromkeys(names, "not tested") | dict.fromkeys(names[:1], "first")
    for pair in comparison.pairs:
        if pair.p_holm is not None and names[0] in pair[:2]:
            verdict = "differs from the first" if pair.p_holm < LEVEL else "not shown to differ"
            verdicts[pair.second if pair.first == names[0] else pair.first] = verdict
    rows = [{"configuration": name, "rank": comparison.mean_ranks[name], "verdict": verdicts[name]} for name in names]
    colours = {"first": INK, "not shown to differ": ACCENT, "differs from the first": "#d1603d", "not tested": MUTED}
    used = {verdict: colour for verdict, colour in colours.items() if verdict in verdicts.values()}
    dots = of("ranks").mark_circle(size=160, opacity=1).encode(
        x=alt.X("rank:Q", title="mean rank", scale=alt.Scale(domain=[0.8, len(names) + 0.2], nice=False)),
        y=alt.Y("configuration:N", title=None, sort=None, axis=alt.Axis(grid=True)),
        color=alt.Color("verdict:N", title=None, scale=alt.Scale(domain=list(used), range=list(used.values()))),
        tooltip=["configuration:N", alt.Tooltip("rank:Q", format=".2f"), "verdict:N"],
    )  # fmt: skip
    subtitle = "Lower is better. Wilcoxon's test with Holm's correction, at the 5% level."
    return finish(dots, "Mean ranks", subtitle, 34 * max(1, len(names)), ranks=rows)


def _opened(campaign: CampaignLike) -> Campaign:
    return campaign if isinstance(campaign, Campaign) else Campaign(campaign)
