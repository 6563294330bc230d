"""What all charts share."""

import os
from typing import Any

import altair as alt

from cluster.run.result import Result
from cluster.storage.stored_run import StoredRun
from problems.errors import InputError
from problems.inputs.paths import user_path

WIDTH = 820
INK, ACCENT, MUTED, ALARM = "#1d2733", "#2f6f9f", "#8a96a3", "#b3261e"
RunLike = Result | StoredRun | str | os.PathLike[str]


def stored_run(run: RunLike) -> StoredRun:
    return run if isinstance(run, StoredRun) else StoredRun(run.run_dir if isinstance(run, Result) else user_path(run))


def part_of(run: StoredRun, key: str) -> list[dict[str, Any]]:
    if not (part := run.best.get(key)):
        raise InputError(f"This run has no {key}.")
    return part


def of(name: str) -> Any:
    """Begin a layer that draws the rows which `finish` is given under a name."""
    return alt.Chart(alt.NamedData(name))


def finish(
    chart: Any,
    title: str,
    subtitle: str | list[str],
    height: int | None,
    width: int = WIDTH,
    **rows: list[dict[str, Any]],
) -> Any:
    """Give a chart its title, its style and its rows. One of panels has no `height`, since each has its own."""
    size = {} if height is None else {"width": width, "height": height}
    heading = alt.Title(
        title, subtitle=subtitle, anchor="start", fontSize=15, color=INK, subtitleColor="#5b6875", offset=10
    )
    styled = (
        chart.properties(title=heading, **size)
        .configure(font="Helvetica, Arial, sans-serif", aria=False)
        .configure_view(stroke=None)
        .configure_axis(gridColor="#e9edf1", domainColor="#c5ccd3", tickColor="#c5ccd3", titleFontWeight="normal")
        .configure_legend(titleFontWeight="normal")
    )
    styled.datasets = rows  # Last, since Altair copies and validates whatever it holds at each step.
    return styled
