"""A campaign's folder: campaign.json, the problems by their hash, and one row of results for each run."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from cluster.campaigns.cell import Cell
from cluster.campaigns.trial import LOST
from cluster.storage.checkpoints import read_sealed, write_sealed
from cluster.storage.files import read_json, versioned, write_json
from cluster.storage.logs import Log, read_parts
from cluster.storage.run_folder import claim
from cluster.storage.upgrades import FORMAT_VERSION
from problems.errors import InputError
from problems.inputs.own_code import no_code_from
from problems.problem import Problem
from problems.registry import restored, stored

MANIFEST = "campaign.json"
_TEXT, _REAL = pa.string(), pa.float64()
RESULTS = versioned(
    [
        *[("instance", _TEXT), ("configuration", _TEXT), ("seed", pa.int64())],
        *[
            ("objective", _REAL),
            ("lower_bound", _REAL),
            ("vehicles", pa.int32()),
            ("status", _TEXT),
            ("stop_reason", _TEXT),
        ],
        *[("seconds", _REAL), ("time_to_best", _REAL), ("busy", _REAL), ("cores", pa.int32()), ("algorithm", _TEXT)],
        *[(name, _TEXT) for name in ("error", "settings", "versions", "instance_hash", "host", "cpu")],
        ("finished", pa.timestamp("ms", "UTC")),
        *[("solution", pa.list_(pa.int32())), ("trace_seconds", pa.list_(_REAL)), ("trace_objective", pa.list_(_REAL))],
    ]
)


def read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder} is not a campaign folder: it has no {MANIFEST}.")
    return read_json(folder / MANIFEST)


def read_results(folder: Path, columns: list[str] | None = None) -> pa.Table:
    return read_parts(folder / "results", RESULTS, columns)


def read_problem(folder: Path, instance_hash: str) -> Problem:
    with no_code_from(folder):
        return restored(read_sealed(folder / "problems" / f"{instance_hash}.arrow"))


def missing_runs(folder: Path, cells: Sequence[Cell], seeds: Sequence[int]) -> list[tuple[int, int]]:
    """Return the cell and the seed of each run that has no row or was lost.

    Refuse a cell that has changed since its rows.
    """
    if not (folder / MANIFEST).exists():
        if folder.is_file() or any(not entry.name.startswith(".") for entry in folder.glob("*")):
            raise InputError(f"{folder} is neither empty nor a campaign. Choose another folder.")
        return [(cell, seed) for seed in seeds for cell in range(len(cells))]
    manifest = read_manifest(folder)
    known = {(entry["instance"], entry["configuration"]): entry for entry in manifest["cells"]}
    version = manifest["format_version"]
    older = _settings_of_rows(folder) if version < FORMAT_VERSION else {}
    rows = _without_losses(read_results(folder, ["instance", "configuration", "seed", "error"])).drop_columns("error")
    finished = set(zip(*rows.to_pydict().values(), strict=True))
    begun = {row[:2] for row in finished} & known.keys()
    for cell in cells:
        if (cell.instance, cell.configuration) in begun:
            entry, remedy = known[cell.instance, cell.configuration], "Give it a new name, or use another --out."
            if entry["instance_hash"] != cell.instance_hash:
                raise InputError(
                    f"The instance {cell.instance} has changed since its rows in {folder} were made. {remedy}"
                )
            before = older.get((cell.instance, cell.configuration))
            if entry["settings_hash"] != cell.settings_hash and not (before and cell.asks_the_same_as(before, version)):
                changed = f"The configuration {cell.configuration} has changed, for {cell.instance},"
                raise InputError(f"{changed} since its rows in {folder} were made. {remedy}")
    # Seed by seed, so that a campaign which is cut short has covered all its cells evenly.
    return [
        (k, seed) for seed in seeds for k, c in enumerate(cells) if (c.instance, c.configuration, seed) not in finished
    ]


def _settings_of_rows(folder: Path) -> dict[tuple[str, str], str]:
    rows = read_results(folder, ["instance", "configuration", "settings"]).to_pylist()
    return {(row["instance"], row["configuration"]): row["settings"] for row in rows}


def _without_losses(rows: pa.Table) -> pa.Table:
    return rows.filter(pc.invert(pc.starts_with(rows["error"].fill_null(""), LOST)))


class CampaignWriter:
    """The one process that may add to a campaign's folder."""

    def __init__(self, folder: Path, cells: Sequence[Cell], seeds: Sequence[int]) -> None:
        missing_runs(folder, cells, seeds)  # Before anything is written into a folder that may be a stranger's.
        folder.mkdir(parents=True, exist_ok=True)
        self.lock = claim(folder)
        try:
            self.missing = missing_runs(folder, cells, seeds)
            _describe(folder, cells, seeds)
            self.results = Log(folder / "results", RESULTS)
            self.results.drop_rows(_without_losses)
        except BaseException:
            self.lock.release()
            raise

    def append(self, cell: Cell, seed: int, columns: dict[str, Any]) -> None:
        row = columns | {"seed": seed, "finished": datetime.now(UTC)}
        row |= {
            name: getattr(cell, name) for name in ("instance", "configuration", "cores", "settings", "instance_hash")
        }
        self.results.append(*(row.get(name) for name in RESULTS.names))

    def flush(self) -> None:
        self.results.flush()

    def close(self) -> None:
        try:
            self.flush()
        finally:
            self.lock.release()


def _describe(folder: Path, cells: Sequence[Cell], seeds: Sequence[int]) -> None:
    """Cells that the file has dropped stay listed, with their rows."""
    earlier = read_manifest(folder)["cells"] if (folder / MANIFEST).exists() else []
    names = ("instance", "configuration", "instance_hash", "settings_hash", "best_known")
    entries = [{name: getattr(cell, name) for name in names} for cell in cells]
    merged = {(entry["instance"], entry["configuration"]): entry for entry in (*earlier, *entries)}
    write_json(
        folder / MANIFEST, {"format_version": FORMAT_VERSION, "seeds": list(seeds), "cells": list(merged.values())}
    )
    (folder / "problems").mkdir(exist_ok=True)
    for cell in cells:
        if not (path := folder / "problems" / f"{cell.instance_hash}.arrow").exists():
            write_sealed(path, stored(cell.plan.problem))
