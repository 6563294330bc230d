"""Saying which jobs are late."""

from typing import Any

from problems.plant.description.wall_clock import spell_length

NAMED = 3


def late_jobs(details: dict[str, Any], objective: str) -> dict[str, str]:
    """Return the lines of a result's summary."""
    jobs, unit = details.get("jobs", []), details.get("time_unit")
    if all(job["due"] is None for job in jobs):
        return {}
    late = sorted((job for job in jobs if job["late"] > 0), key=lambda job: -job["late"])
    facts = {"late jobs": count_of_late(jobs)}
    if late:
        facts["latest"] = ", ".join(f"{job['job']} by {spell_length(job['late'], unit)}" for job in late[:NAMED])
    if late and "why" in late[0]:
        facts["why"] = f"{late[0]['job']} {late[0]['why']['reason']}"
    if queues := details.get("queues"):
        facts["queues"] = ", ".join(str(queue["machine"]) for queue in queues[:NAMED])
    if shortages := details.get("shortages"):
        facts["short of"] = ", ".join(shortage["name"] for shortage in shortages[:NAMED])
    if late and objective == "makespan":
        facts["hint"] = "the makespan ignores due dates. To meet them, pass --objective tardiness"
    return facts


def count_of_late(jobs: list[dict[str, Any]]) -> str:
    promised = sum(job["due"] is not None for job in jobs)
    count = f"{sum(job['late'] > 0 for job in jobs):,} of {promised:,}"
    return count if promised == len(jobs) else f"{count} with a due date ({len(jobs) - promised:,} more without)"
