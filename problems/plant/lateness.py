"""Saying which jobs are late."""

from typing import Any

from problems.plant.description.wall_clock import spell_length

NAMED = 3


def late_jobs(jobs: list[dict[str, Any]], unit: str | None, objective: str) -> dict[str, str]:
    """Return the lines of a result's summary. `jobs` are the result's rows."""
    promised = [job for job in jobs if job["due"] is not None]
    if not promised:
        return {}
    late = sorted((job for job in promised if job["late"] > 0), key=lambda job: -job["late"])
    facts = {"late jobs": f"{len(late):,} of {len(promised):,}"}
    if late:
        facts["latest"] = ", ".join(f"{job['job']} by {spell_length(job['late'], unit)}" for job in late[:NAMED])
    if late and objective == "makespan":
        facts["hint"] = "the makespan ignores due dates. To meet them, pass --objective tardiness"
    return facts
