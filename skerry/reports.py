"""One HTML file for a run or a campaign, which works offline."""

import os
from importlib.resources import files
from pathlib import Path
from typing import Any

import altair as alt
import jinja2
import pyarrow as pa
import vl_convert

from cluster.campaigns.store import MANIFEST
from cluster.run.result import Result, gap, is_telling
from cluster.storage.stored_run import StoredRun
from cluster.storage.views import Views
from problems.errors import InputError, RunError
from problems.inputs.paths import user_path
from problems.inputs.units import number
from problems.problem import Problem
from problems.registry import BUILT_IN
from skerry import charts, plan_tables
from skerry.campaigns.results import Campaign
from skerry.campaigns.tables import Table
from skerry.charts.gantt_chart import Gantt
from skerry.charts.search import gain_of_more_time, telling_charts
from skerry.charts.solution import has_places, utilization_of
from skerry.charts.supplies import crew_use_of, stock_of
from skerry.charts.timeline import Timeline


def report(source: Result | Campaign | str | os.PathLike[str]) -> Path:
    """Write ``report.html`` into the folder of a run or a campaign, which may still be going on. Return its path."""
    folder = _folder_of(source)
    if not (folder / MANIFEST).exists() and not (folder / "run.json").exists():
        raise InputError(f"{folder} is the folder of neither a run nor a campaign.")
    page = _campaign_page(Campaign(folder)) if (folder / MANIFEST).exists() else _run_page(StoredRun(folder))
    page["charts"] = [chart.to_dict(validate=False) for chart in page["charts"]]
    template = jinja2.Template(files("skerry").joinpath("report.html.j2").read_text("utf-8"), autoescape=True)
    version: dict[str, Any] = {"snippet": None, "vl_version": alt.SCHEMA_VERSION.rpartition(".")[0]}
    vega = vl_convert.javascript_bundle(**version).replace("</script", r"<\/script")
    written = Views().write(folder / "report.html", template.render(page, vega=vega).encode())
    if written is None:
        raise RunError(f"The report cannot be written into {folder}.")
    return written


def _folder_of(source: Result | Campaign | str | os.PathLike[str]) -> Path:
    if isinstance(source, Result):
        return source.run_dir
    return source.folder if isinstance(source, Campaign) else user_path(source)


def _run_page(run: StoredRun) -> dict[str, Any]:
    best, manifest = run.best, run.manifest
    timeline = Timeline(run) if best.get("schedule") else None
    state = f"finished ({manifest['stop_reason']})" if run.state == "finished" else run.state
    notes = [f"The run is {state}, at {manifest.get('seconds', 0):.1f} s, with seed {manifest['seed']}."]
    if best.get("objective") is not None:
        means = f" with the search {best['search']}" if "search" in best else ""
        notes[0] += f" Found by {best['algorithm']}{means} at {best['found_at']:.1f} s, and checked."
    notes[:0] = plan_tables.notes(timeline) if timeline else []
    if told := gain_of_more_time(run):
        notes.append(told)
    if "reason" in best:
        notes.append(f"{best['reason'][0].upper()}{best['reason'][1:]}.")
    if "permutation" in best:
        notes.append(f"Permutation: {' '.join(map(str, best['permutation']))}")
    drawn = _plan_charts(timeline) if timeline else []
    if best.get("routes") and has_places(run):
        drawn.append(charts.route_map(run))
    return {
        "title": manifest["instance"],
        "facts": _facts(run, timeline),
        "doubts": [doubt["message"] for doubt in best.get("doubts", ())],
        "notes": notes,
        "tables": plan_tables.tables(run.best, timeline) if timeline else {},
        "last_tables": {"local searches": _searches(run, timeline)} if timeline else {},
        "charts": drawn + telling_charts(run),
    }


def _plan_charts(timeline: Timeline) -> list[Any]:
    drawn, plant = [Gantt(timeline, by).chart() for by in ("machine", "job")], timeline.plant
    drawn += [utilization_of(timeline)] if any(row["machine"] is not None for row in timeline.schedule) else []
    drawn += [crew_use_of(timeline)] if plant and plant.resources.rostered else []
    return drawn + ([stock_of(timeline)] if plant and plant.materials else [])


def _facts(run: StoredRun, timeline: Timeline | None) -> dict[str, str]:
    best, plant = run.best, timeline.plant if timeline else None
    objective, bound = best.get("objective"), best.get("lower_bound")
    spell = plant.spell_objective if plant else _rounded
    facts = {}
    if timeline and (promised := [job for job in timeline.jobs if job["due"] is not None]):
        title = "late orders" if len(promised) == len(timeline.jobs) else "late, of those with a due date"
        facts[title] = f"{sum(job['late'] > 0 for job in promised):,} of {len(promised):,}"
    minimized = best.get("objective_name") or BUILT_IN.get(run.manifest["problem"], Problem).objective_name
    facts[plan_tables.title_of(minimized, plant)] = "none found" if objective is None else spell(objective)
    for term, value in best.get("terms", {}).items():
        facts[plan_tables.title_of(term, plant)] = plant.spell_term(term, value) if plant else _rounded(value)
    if "changes" in best:
        facts["changes"] = f"{best['changes']:,}"
    if (share := gap(objective, bound)) is not None and is_telling(bound, objective) and (bound or not plant):
        facts |= {"gap to the bound": f"{share:.2%}", "lower bound": spell(bound)}
    facts["status"] = best.get("status", "unknown")
    if timeline and plant:
        return facts | {"all done": (timeline.spell if timeline.clock else timeline.spell_length)(timeline.makespan)}
    extras = {key: best[key] for key in ("vehicles", "makespan", "distance") if key in best} | best.get("costs", {})
    return facts | {name: _rounded(value) for name, value in extras.items()}


def _rounded(value: float | None) -> str:
    return number(None if value is None else round(value, 2))


def _searches(run: StoredRun, timeline: Timeline) -> Table:
    """Say which local search earned what. The gain is what it took off its island's best, in the mean over islands."""
    spell = timeline.plant.spell_objective if timeline.plant else _rounded
    log = pa.concat_tables(run.parts("searches", "island", "search", "work", "gain", "objective"))
    totals = log.group_by("search").aggregate([("work", "sum"), ("gain", "sum"), ("objective", "min")])
    islands, work = len(log["island"].unique()), sum(totals["work_sum"].to_pylist())
    rows = [
        [
            row["search"],
            f"{row['work_sum'] / work:.1%}",
            spell(round(row["gain_sum"] / islands, 2)),
            spell(row["objective_min"]),
        ]
        for row in totals.sort_by([("work_sum", "descending")]).to_pylist()
    ]
    return Table(["search", "share of the work", "gain for a mean island", "best reached"], rows)


def _campaign_page(campaign: Campaign) -> dict[str, Any]:
    instances, configurations = ({key[at] for key in campaign.cells} for at in (0, 1))
    facts = {"runs": len(campaign.runs), "instances": len(instances), "configurations": len(configurations)}
    facts |= {"failed": len(campaign.failures)} if campaign.failures else {}
    notes = [
        campaign.comparison.note,
        "Gaps are to the best-known value or, where none was given, to the best of this campaign.",
    ]
    drawn = (
        [charts.gaps(campaign), charts.convergence_bands(campaign)]
        if any(r["gap"] is not None for r in campaign.runs)
        else []
    )
    drawn += [charts.ranks(campaign)] if campaign.comparison.mean_ranks else []
    tables = {name: campaign.tables[name] for name in ("configurations", "comparisons", "instances")}
    return {"title": campaign.folder.resolve().name, "facts": facts, "notes": notes, "tables": tables, "charts": drawn}
