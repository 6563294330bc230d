"""What a report says of a plan's orders: which are late and why, and what has changed."""

from typing import Any

from problems.inputs.units import counted
from problems.plant.description.delays import HOLDUPS, PARTS, holdups_in, spell_holdups
from problems.plant.description.objectives import WEIGHTED_BY_JOB
from problems.plant.explaining.comparison import Comparison
from problems.plant.model import Plant
from skerry.campaigns.tables import Table
from skerry.charts.timeline import Timeline

MOST_NAMED = 30


def title_of(term: str, plant: Plant | None) -> str:
    return f"weighted {term}" if term in WEIGHTED_BY_JOB and _has_weights(plant) else term


def _has_weights(plant: Plant | None) -> bool:
    return plant is not None and any(job.weight != 1 for job in plant.jobs)


def notes(timeline: Timeline) -> list[str]:
    undated, said = sum(job["due"] is None for job in timeline.jobs), []
    if 0 < undated < len(timeline.jobs):
        said.append(f"Of {counted(len(timeline.jobs), 'order')}, {undated:,} cannot be late for want of a due date.")
    if (
        timeline.plant
        and _has_weights(timeline.plant)
        and any(term in WEIGHTED_BY_JOB for term in timeline.plant.terms)
    ):
        said.append("In a weighted figure, each order counts as many times as its weight says.")
    return [" ".join(said)] if said else []


def tables(best: dict[str, Any], timeline: Timeline) -> dict[str, Table]:
    late = sorted((job for job in timeline.jobs if job["late"] > 0), key=lambda job: -job["late"])
    queues = [[str(q["machine"]), timeline.spell_length(q["lateness"]), q["orders"]] for q in best.get("queues", ())]
    shortages = [
        [own["name"], own["kind"], timeline.spell_length(own["lateness"]), own["orders"]]
        for own in best.get("shortages", ())
    ]
    found = {
        "late orders": _late_orders(late, timeline),
        "where their time goes, from release to finish": _parts([job for job in late if "why" in job], timeline),
        "where lateness queues": Table(["machine", "weighted lateness", "late orders"], queues),
        "what lateness waits for": Table(["name", "kind", "weighted lateness", "late orders"], shortages),
    }
    if "changed" not in best:
        return found
    changed = Comparison(**best["changed"])
    summary = [[name, text] for name, text in changed.summary(MOST_NAMED).items() if name != "finish moved"]
    return {
        "since the old plan": Table(["", ""], summary),
        **found,
        "finishes that have moved": _moves(changed, timeline),
    }


def _late_orders(late: list[dict[str, Any]], timeline: Timeline) -> Table:
    rows = [
        [
            str(job["job"]),
            timeline.spell_length(job["late"]),
            timeline.spell_due(job["due"]),
            timeline.spell(job["done"]),
            job.get("why", {}).get("reason", ""),
        ]
        for job in late
    ]
    return Table(["order", "late by", "due", "done", "why"], rows)


def _parts(late: list[dict[str, Any]], timeline: Timeline) -> Table:
    spell, shown = timeline.spell_length, [part for part in PARTS if any(job["why"][part] for job in late)]
    kinds = [kind for kind in HOLDUPS if any(holdups_in(job["why"], kind) for job in late)]
    rows = [
        [
            str(job["job"]),
            *(spell(job["why"][part]) if job["why"][part] else "" for part in shown),
            *(spell_holdups(job["why"], kind, spell) for kind in kinds),
        ]
        for job in late
    ]
    return Table(["order", *(PARTS[part].title for part in shown), *(HOLDUPS[kind].title for kind in kinds)], rows)


def _moves(changed: Comparison, timeline: Timeline) -> Table:
    moves = [
        [
            str(move["job"]),
            changed.spell_move(move["by"]),
            timeline.spell(move["before"]),
            timeline.spell(move["after"]),
        ]
        for move in changed.moved
    ]
    return Table(["order", "by", "from", "to"], moves)
