"""The Gantt chart."""

from collections import Counter, defaultdict
from math import ceil
from textwrap import wrap
from typing import Any

import altair as alt

from problems.errors import unknown
from problems.inputs.units import counted, number
from problems.plant.description.past import Past
from problems.plant.timing.calendars import without
from skerry.charts.lanes import WITHOUT, lanes_without_a_machine
from skerry.charts.style import ALARM, INK, WIDTH, RunLike, finish, of, stored_run
from skerry.charts.timeline import Row, Timeline

MOST_BARS = 20_000
MOST_WINDOWS = 6000
MOST_LANES = 1000
MOST_ORDERS = 80  # Lanes of jobs that have due dates. The latest are shown.
MOST_CLOSURES = 15_000
MOST_LABELS = 4000
LABEL_SIZE = 10
NOTE_WIDTH = 150  # Characters in a line of the subtitle.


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
    """The schedule, with a lane for each ``machine`` or each ``job``. Scroll to zoom, drag to pan, and click on a job.

    A shop's critical path is outlined. A plant's closed times are shaded, and its setups and due dates marked. Work
    without a machine has lanes below the machines', by crew.
    """
    if by not in ("machine", "job"):
        raise unknown("kind of lane", by, ("machine", "job"))
    return Gantt(Timeline(stored_run(run)), by).chart()


class Gantt:
    """Builds the chart, layer by layer."""

    def __init__(self, timeline: Timeline, by: str) -> None:
        self.timeline, self.by, self.other = timeline, by, "job" if by == "machine" else "machine"
        self.notes: list[str] = []
        self.extra = lanes_without_a_machine(timeline) if by == "machine" else {}
        self.lanes: dict[Any, list[Row]] = {label: [] for label in self._lane_labels()}
        for row in (*timeline.schedule, *(row | {"lane": lane} for lane, own in self.extra.items() for row in own)):
            self.lanes.get(row.get("lane", row[by]), []).append(row)
        self.rows = [row for lane in self.lanes.values() for row in lane]
        self.crowded = len(self.rows) > MOST_BARS
        self.lane_height = max(0.7, min(26, 900 / len(self.lanes)))
        self.data: dict[str, list[Row]] = {}
        self.picked = alt.selection_point(name="picked", fields=["job"], toggle=False)

    def _lane_labels(self) -> list[Any]:
        timeline, most = self.timeline, MOST_LANES
        labels = _labels(timeline.schedule, self.by)
        if self.by == "machine" and timeline.plant:
            labels = [*(machine.name for machine in timeline.plant.machines), *self.extra] or [WITHOUT]
        elif self.by == "job" and any(job["due"] is not None for job in timeline.jobs):
            labels = [job["job"] for job in sorted(timeline.jobs, key=lambda job: (-job["late"], job["done"]))]
            most = MOST_ORDERS
            self.notes.append("The latest come first.")
        if len(labels) > most:
            self.notes.append(f"The first {most:,} of {len(labels):,} are shown.")
        return labels[:most]

    def chart(self) -> Any:
        layers = [self._work(), self._setups(), self._closures(), self._absences(), self._critical()]
        layers += [self._bar_labels(), self._due_dates(), self._now()]
        hints = [
            "Scroll to zoom, and drag to pan."
            if self.crowded
            else "Scroll to zoom, drag to pan, and click on a job to follow it."
        ]
        chart = alt.layer(*(layer for layer in layers if layer is not None))
        height = int(len(self.lanes) * self.lane_height)
        return finish(
            chart,
            f"Schedule by {self.by}",
            [*wrap(" ".join(self.notes), NOTE_WIDTH), *hints],
            height,
            WIDTH,
            **self.data,
        )

    def _layer(self, name: str, rows: list[Row]) -> Any:
        """Begin a layer of rows that have a `from`, and perhaps a `to`, on the axis."""
        self.data[name] = rows
        timeline = self.timeline
        if name != "bars":  # The layers share the scale and the axis of the first.
            return of(name).encode(x=alt.X("from", type="temporal" if timeline.clock else "quantitative"))
        return of(name).encode(x=timeline.axis("from"))

    def _in_lanes(self, name: str, rows: list[Row], spans: bool = True) -> Any:
        scale = alt.Scale(domain=[str(label) for label in self.lanes], paddingInner=0.2)
        axis = alt.Axis(ticks=False, labelOverlap=True, labelLimit=160)
        layer = self._layer(name, rows).encode(y=alt.Y(f"{self.by}:N", title=None, scale=scale, axis=axis))
        return layer.encode(x2="to") if spans else layer

    def _bar(self, row: Row, start: float, end: float) -> Row:
        position, machine = self.timeline.position, row.get("lane", _label(row["machine"]))
        return {"job": str(row["job"]), "machine": machine, "from": position(start), "to": position(end)}

    def _emphasis(self) -> Any:
        return alt.when(self.picked).then(alt.value(1)).otherwise(alt.value(0.12))

    def _work(self) -> Any:
        rows, spell = self.rows, self.timeline.spell
        if self.crowded:
            width = (self.timeline.makespan or 1) / max(20, MOST_WINDOWS // len(self.lanes))
            rows = [window for lane in self.lanes.values() for window in _windows(lane, self.other, width)]
        bars = [
            self._bar(row, row["start"], row["end"])
            | {"operation": row["operation"], "start": spell(row["start"]), "end": spell(row["end"])}
            | ({"busy": row["busy"]} if self.crowded else self._needs(row))
            for row in rows
        ]
        told = ["job", "operation", "machine", "start", "end", *(["needs"] if bars and "needs" in bars[0] else [])]
        layer = self._in_lanes("bars", bars).encode(tooltip=[f"{field}:N" for field in told])
        layer = layer.add_params(alt.selection_interval(name="zoom", bind="scales", encodings=["x"]))
        if self.crowded:
            self.notes.append("There are too many operations to draw, so shading shows how busy each lane is.")
            shade = alt.Opacity(
                "busy:Q", scale=alt.Scale(domain=[0, 1], range=[0.05, 1]), legend=alt.Legend(format="%")
            )
            return layer.mark_rect(color="#6fa3cb").encode(opacity=shade)
        shades = [*map(_label, _labels(self.timeline.schedule, self.other))]
        fits = len(shades) <= min(20, len(self.lanes) * self.lane_height / 14)
        scale = alt.Scale(domain=shades, scheme="tableau20" if len(shades) > 10 else "tableau10")
        colour = alt.Color(f"{self.other}:N", scale=scale, legend=alt.Legend() if fits else None)
        rim = {"stroke": "white", "strokeWidth": 0.5} if len(bars) < 2000 else {}
        return (
            layer.mark_rect(cursor="pointer", **rim)
            .encode(color=colour, opacity=self._emphasis())
            .add_params(self.picked)
        )

    def _needs(self, row: Row) -> Row:
        if not (self.timeline.plant and self.timeline.plant.resources):
            return {}
        own = self.timeline.assignment(row)
        needs = (f"{name} ({number(amount)})" for name, amount in (*own.crews, *own.tools, *own.materials))
        return {"needs": ", ".join(needs) or "nothing else"}

    def _setups(self) -> Any:
        rows = [row for row in self.rows if row.get("setup_start", row["start"]) < row["start"]]
        if self.crowded or not rows or self.by == "job":
            return None
        self.notes.append("Setups are the thin dark bars.")
        layer = self._in_lanes("setups", [self._bar(row, *span) for row in rows for span in self.timeline.set_up(row)])
        thin = layer.mark_rect(color=INK, height=alt.RelativeBandSize(0.3), baseline="middle")
        return thin.encode(opacity=self._emphasis(), tooltip=[alt.Tooltip("job:N", title="setup for")])

    def _closures(self) -> Any:
        """They lie over the bars, so that an operation shows where it pauses."""
        position, most = self.timeline.position, MOST_CLOSURES // len(self.lanes)
        rows = [
            {"machine": str(machine), "from": position(start), "to": position(end)}
            for machine in self.lanes
            if self.by == "machine" and machine not in (*self.extra, WITHOUT)
            for start, end in self.timeline.closed(machine, most)
        ]
        if self.by == "job" and not self.crowded:
            rows = [self._bar(row, *pause) for row in self.rows for pause in self.timeline.pauses(row)][:MOST_CLOSURES]
        if not rows:
            return None
        self.notes.append("Closed times are grey." if self.by == "machine" else "Pauses are pale.")
        return self._in_lanes("closed", rows).mark_rect(color="#e3e7eb", opacity=0.88)

    def _absences(self) -> Any:
        """Where work pauses although its machine is open, its bar is pale."""
        timeline, rows = self.timeline, []
        for row in self.rows if self.by == "machine" and not self.crowded else ():
            if timeline.assignments and timeline.assignment(row).crews and (pauses := timeline.pauses(row)):
                closed = timeline.assignments.closed(row["machine"], (), row["start"], row["end"])
                rows += [self._bar(row, *pause) for pause in without(pauses, closed)]
        if not rows:
            return None
        self.notes.append("A bar is pale while its crew is away.")
        return self._in_lanes("absences", rows[:MOST_CLOSURES]).mark_rect(color="white", opacity=0.75)

    def _bar_labels(self) -> Any:
        """Each stands on its bar's longest stretch of work or else across its pauses, once there is room for it."""
        if len(self.rows) > MOST_LABELS or self.lane_height < LABEL_SIZE + 3:
            return None
        rows = []
        for row in self.rows:
            longest = sorted(self.timeline.worked(row), key=lambda span: span[0] - span[1])[:1]
            whole = {edge: self.timeline.position(row[edge]) for edge in ("start", "end")}
            rows += [self._bar(row, *span) | whole for span in longest]
        needed = f"length(datum.{self.other}) * {0.6 * LABEL_SIZE} + 3"
        (middle, fits), (bars_middle, fits_bar) = _room("from", "to", needed), _room("start", "end", needed)
        self.data["labels"] = rows
        return (
            of("labels")
            .mark_text(
                x=alt.expr(f"{fits} ? {middle} : {bars_middle}"),
                text=alt.expr(f"{fits_bar} ? datum.{self.other} : ''"),
                fontSize=LABEL_SIZE,
                color="#10161d",
                clip=True,
            )
            .encode(y=alt.Y(f"{self.by}:N"), opacity=self._emphasis())
        )

    def _critical(self) -> Any:
        plant = self.timeline.plant
        hidden = {"setups", "calendars", "waits", "assemblies", *(plant.numbered.constraints if plant else ())}
        if plant and (plant.breaks_ties or hidden & set(plant.features())):
            return None
        self.notes.insert(0, f"Makespan {self.timeline.spell(self.timeline.makespan)}. The critical path is outlined.")
        path = [row for row in critical_path(self.timeline.schedule) if row[self.by] in self.lanes]
        rows = [self._bar(row, row["start"], row["end"]) for row in path[:: 1 + len(path) // MOST_WINDOWS]]
        return self._in_lanes("critical", rows).mark_rect(
            filled=False, stroke=INK, strokeWidth=0.6 if len(self.rows) > 2000 else 1.6
        )

    def _due_dates(self) -> Any:
        timeline = self.timeline
        jobs = [
            job
            for job in timeline.jobs
            if job["due"] is not None and (self.by == "machine" or job["job"] in self.lanes)
        ]
        rows = [
            {
                "job": str(job["job"]),
                "from": timeline.position(job["due"]),
                "due": timeline.spell_due(job["due"]),
                "late": job["late"] > 0,
            }
            for job in jobs
        ]
        if not rows or self.crowded:
            return None
        colour = alt.when("datum.late").then(alt.value(ALARM)).otherwise(alt.value(INK))
        if self.by == "job":
            self.notes.append("A diamond is a due date, red if it is missed.")
            layer = self._in_lanes("due", rows, spans=False).mark_point(
                shape="diamond", filled=True, size=70, stroke="white", strokeWidth=0.7, clip=True
            )
            return layer.encode(fill=colour, opacity=self._emphasis(), tooltip=["job:N", "due:N"])
        self.notes.append("The job that you click on shows its due date.")
        rule = (
            self._layer("due", rows)
            .mark_rule(strokeWidth=2, strokeDash=[5, 3], clip=True)
            .encode(stroke=colour, tooltip=["job:N", "due:N"])
        )
        return rule.transform_filter({"param": "picked", "empty": False})

    def _now(self) -> Any:
        plant = self.timeline.plant
        if plant is None or plant.past == Past():
            return None
        self.notes.append("The line is when the plan was made again.")
        return self._layer("now", [{"from": self.timeline.position(plant.past.now)}]).mark_rule(
            color=INK, strokeWidth=1.5, clip=True
        )


def _label(name: Any) -> str:
    return WITHOUT if name is None else str(name)


def _room(start: str, end: str, needed: str) -> tuple[str, str]:
    """Return Vega expressions for the middle of what is in sight of a span, and for whether that is wide enough."""
    left, right = f"max(0, scale('x', datum.{start}))", f"min(width, scale('x', datum.{end}))"
    return f"({left} + {right}) / 2", f"{right} - {left} > {needed}"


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
