"""The options that say how to read a problem, and the small file that keeps them for the next export."""

import json
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from problems import registry
from problems.errors import InputError, unknown
from problems.inputs.assignments import assignments
from problems.inputs.records import check_keys
from problems.inputs.units import MINUTES
from problems.plant.description.wall_clock import as_moment
from problems.readers.decoding import decode

SHEETS = ("operations", "orders", "machines", "shifts", "downtime", "changeovers")
SHEET_SYNONYMS = {"routings": "operations", "holidays": "downtime"}
ROLES = (
    *("job", "product", "step", "machine", "duration", "unit-time", "setup", "family", "wait", "unbroken", "unit"),
    *("quantity", "release", "due", "weight", "after", "group", "count", "mounted", "days", "from", "to"),
    *("customer", "x", "y", "latitude", "longitude", "demand", "ready", "service"),
)
KEPT = (
    *("problem", "instance", "sheet", "column", "encoding", "start", "dates", "time_unit", "objective", "rounding"),
    *("capacity", "vehicles"),
)


@dataclass(frozen=True)
class ReadingOptions:
    kind: str | None = None
    instance: str | None = None
    sheets: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    start: datetime | None = None
    dates: str | None = None
    time_unit: str | None = None
    objective: str | None = None
    rounding: str | None = None
    fleet: Mapping[str, float] = field(default_factory=dict)  # The capacity and the vehicles, where given.

    @classmethod
    def of(cls, given: Mapping[str, Any], file: Path | None = None) -> "ReadingOptions":
        """Check the options of `read`. Those that are given win over those in the `file`."""
        kept = _read_file(file) if file else {}
        merged = kept | {name: value for name, value in given.items() if value is not None}
        sheets = _by_role(kept.get("sheet"), "sheet", SHEETS) | _by_role(given.get("sheet"), "sheet", SHEETS)
        columns = _by_role(kept.get("column"), "column", ROLES) | _by_role(given.get("column"), "column", ROLES)
        return cls(
            kind=None if merged.get("problem") is None else registry.find(str(merged["problem"])).kind,
            instance=None if merged.get("instance") is None else str(merged["instance"]),
            sheets=sheets,
            columns=columns,
            encoding=None if merged.get("encoding") is None else str(merged["encoding"]),
            start=None if merged.get("start") is None else as_moment(merged["start"], "--start"),
            dates=_choice("order of day and month", merged.get("dates"), ("dmy", "mdy")),
            time_unit=_choice("time unit", merged.get("time_unit"), tuple(MINUTES)),
            objective=merged.get("objective"),
            rounding=merged.get("rounding"),
            fleet={name: merged[name] for name in ("capacity", "vehicles") if name in merged},
        )

    def to_toml(self) -> str:
        plain = {
            "problem": self.kind,
            "instance": self.instance,
            "encoding": self.encoding,
            "start": self.start and self.start.isoformat(" "),
            "dates": self.dates,
            "time_unit": self.time_unit,
            "objective": self.objective,
            "rounding": self.rounding,
            **self.fleet,
        }
        lines = [f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in plain.items() if value]
        for title, names in (("sheet", self.sheets), ("column", self.columns)):
            if names:
                lines += [
                    "",
                    f"[{title}]",
                    *(f"{role} = {json.dumps(name, ensure_ascii=False)}" for role, name in names.items()),
                ]
        return "\n".join([*lines, ""]).lstrip()


def _read_file(path: Path) -> dict[str, Any]:
    try:
        table = tomllib.loads(decode(path.expanduser().read_bytes(), None, str(path)))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: this is not valid TOML ({error}).") from None
    table = {key.replace("-", "_"): value for key, value in table.items()}
    check_keys(table, KEPT, str(path))
    return table


def _choice(what: str, value: Any, choices: tuple[str, ...]) -> str | None:
    if value is not None and value not in choices:
        raise unknown(what, value, choices)
    return value


def _by_role(given: Any, noun: str, roles: Collection[str]) -> dict[str, str]:
    """Read a mapping, or texts of the form ROLE=NAME."""
    example = "duration=Minutes" if noun == "column" else "orders=Backlog"
    chosen = {}
    for key, name in assignments(given, noun, f"ROLE=NAME, such as {example}").items():
        role = str(key).strip().lower().replace("_", "-")
        role = SHEET_SYNONYMS.get(role, role)
        if role not in roles:
            raise unknown(f"role of a {noun}", role, roles)
        chosen[role] = str(name).strip()
    return chosen
