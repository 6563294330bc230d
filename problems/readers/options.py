"""The options that say how to read a problem, and the small file that keeps them for the next export."""

import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from problems import registry
from problems.errors import InputError, unknown
from problems.inputs.assignments import assignments
from problems.inputs.records import check_keys
from problems.inputs.units import MINUTES
from problems.inputs.values import is_collection
from problems.plant.description.wall_clock import as_moment
from problems.readers.decoding import decode
from problems.readers.tables.measures import measure_of_cell
from problems.readers.tables.vocabulary import squash
from problems.readers.tables.zones import zone_named

SHEETS = (
    *("operations", "orders", "machines", "shifts", "downtime", "changeovers"),
    *("overtime", "breaks", "eligibility", "crews", "tools", "materials", "arrivals", "components"),
)
SHEET_SYNONYMS = {"routings": "operations", "holidays": "downtime", "operators": "crews", "bom": "components"}
SHEET_SYNONYMS |= {"stock": "materials", "purchase-orders": "arrivals"}
TIMED_ROLES = (
    *("duration", "unit-time", "cycle", "rate", "remaining", "setup", "wait", "lead"),
    *("release", "due", "from", "to", "break"),
)
ROLES = (
    *("job", "product", "step", "machine", "alternative", "family", "unbroken", "outside", "unit", "basis", "per"),
    *TIMED_ROLES,
    *("quantity", "weight", "after", "status", "finished", "active", "done", "left", "stage", "last-done"),
    *("group", "count", "mounted", "speed", "calendar", "date", "days", "break-from", "break-to"),
    *("crew", "crew-size", "setup-crew", "skills", "tool", "material", "stock"),
    *("customer", "x", "y", "latitude", "longitude", "demand", "ready", "service"),
)
KEPT = (
    *("problem", "instance", "sheet", "column", "encoding", "start", "dates", "time_unit", "objective", "rounding"),
    *("capacity", "vehicles", "strict", "rows", "unit", "where", "ignore", "queries", "time_zone"),
)


@dataclass(frozen=True)
class ReadingOptions:
    """The options of `read`, checked.

    Attributes
    ----------
    fleet
        The capacity and the vehicles, where given.
    units
        By a role, by SHEET.ROLE, or by a column's header.
    where
        The wanted values of each column. With a "!" behind its name, they are the unwanted ones.
    inherited
        The options that only an earlier plan gives. What the input itself says wins over them.
    known_orders
        Those of that plan. An order may still name one that has left as its part.
    """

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
    fleet: Mapping[str, float] = field(default_factory=dict)
    strict: bool = False
    rows: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, list[str]] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()
    queries: Mapping[str, str] = field(default_factory=dict)
    time_zone: str | None = None
    inherited: Collection[str] = ()
    known_orders: Collection[Any] = ()

    @classmethod
    def of(cls, given: Mapping[str, Any], file: Path | None = None) -> "ReadingOptions":
        """Check the options of `read`. Those that are given win over those in the `file`."""
        kept = _read_file(file) if file else {}
        merged = kept | {name: value for name, value in given.items() if value is not None}

        def by_role(name: str, noun: str, roles: Collection[str]) -> dict[str, str]:
            return _by_role(kept.get(name), noun, roles) | _by_role(given.get(name), noun, roles)

        return cls(
            kind=None if merged.get("problem") is None else registry.find(str(merged["problem"])).kind,
            instance=None if merged.get("instance") is None else str(merged["instance"]),
            sheets=by_role("sheet", "sheet", SHEETS),
            columns=by_role("column", "column", ROLES),
            encoding=None if merged.get("encoding") is None else str(merged["encoding"]),
            start=None if merged.get("start") is None else as_moment(merged["start"], "--start"),
            dates=_choice("order of day and month", merged.get("dates"), ("dmy", "mdy")),
            time_unit=_choice("time unit", merged.get("time_unit"), tuple(MINUTES)),
            objective=merged.get("objective"),
            rounding=merged.get("rounding"),
            fleet={name: merged[name] for name in ("capacity", "vehicles") if name in merged},
            strict=_flag("strict", merged.get("strict", False)),
            rows=_choice("meaning of a job's rows", merged.get("rows"), ("steps", "alternatives")),
            units=_units(kept.get("unit")) | _units(given.get("unit")),
            where=_filters(kept.get("where")) | _filters(given.get("where")),
            ignored=tuple(dict.fromkeys([*_texts(kept.get("ignore")), *_texts(given.get("ignore"))])),
            queries=by_role("queries", "query", SHEETS),
            time_zone=None if merged.get("time_zone") is None else zone_named(str(merged["time_zone"])).key,
        )

    def after(self, start: datetime | None, time_unit: str | None, orders: Collection[Any]) -> "ReadingOptions":
        """Return the options with what an earlier plan adds to them."""
        offered: dict[str, Any] = {"start": start, "time_unit": time_unit}
        taken = {name: value for name, value in offered.items() if value and getattr(self, name) is None}
        return replace(self, **taken, inherited=tuple(taken), known_orders=orders)

    def gives(self, name: str) -> bool:
        """Whether the user has given an option."""
        return getattr(self, name) is not None and name not in self.inherited

    def ignores(self, name: str) -> bool:
        """Whether a column, a sheet or a key is to be left out. Several may be listed with commas."""
        listed = (part for text in self.ignored for part in (text, *text.split(",")))
        return bool(name) and any(name == part or squash(name) == squash(part) != "" for part in listed)

    def unit_of(self, sheet: str, role: str, header: str) -> str | None:
        """The unit that is given for a column. A bare "duration" is that of the operations."""
        is_bare_enough = role != "duration" or sheet == "operations"
        for key in (f"{sheet}.{role}", *([role.partition(" ")[0]] if is_bare_enough else [sheet]), header):
            if unit := next((unit for name, unit in self.units.items() if squash(name) == squash(key)), None):
                return unit
        return None

    def to_toml(self) -> str:
        import tomli_w

        entries = {
            "problem": self.kind,
            "instance": self.instance,
            "encoding": self.encoding,
            "start": self.start and self.start.isoformat(" "),
            "dates": self.dates,
            "time_unit": self.time_unit,
            "time_zone": self.time_zone,
            "objective": self.objective,
            "rounding": self.rounding,
            **self.fleet,
            "strict": self.strict,
            "rows": self.rows,
            "ignore": self.ignored,
            "sheet": self.sheets,
            "column": self.columns,
            "unit": self.units,
            "where": self.where,
            "queries": self.queries,
        }
        return tomli_w.dumps({name: value for name, value in entries.items() if value}, multiline_strings=True)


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


def _flag(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"The option {name} must be true or false, not {value!r}.")
    return bool(value)


def _texts(given: Any) -> list[str]:
    return [] if given is None else [str(item).strip() for item in (given if is_collection(given) else [given])]


def _by_role(given: Any, noun: str, roles: Collection[str]) -> dict[str, str]:
    """Read a mapping, or texts of the form ROLE=NAME."""
    example = {"column": "duration=Minutes", "sheet": "orders=Backlog", "query": "orders=select * from backlog"}[noun]
    chosen = {}
    for key, name in assignments(given, noun, f"ROLE=NAME, such as {example}").items():
        role = str(key).strip().lower().replace("_", "-")
        role = role if role in roles else SHEET_SYNONYMS.get(role, role)
        if role not in roles:
            raise unknown(f"role of a {noun}", role, roles)
        chosen[role] = str(name).strip()
    return chosen


def _units(given: Any) -> dict[str, str]:
    units = {str(key): str(unit) for key, unit in assignments(given, "unit", "ROLE=UNIT, such as setup=hours").items()}
    for unit in units.values():
        if (measure := measure_of_cell(unit)) is None or measure.unit is None:
            raise unknown("time unit", unit, MINUTES)
    return units


def _filters(given: Any) -> dict[str, list[str]]:
    """Read a mapping to a value or a list of them, or texts of the form COLUMN=VALUE, in which a column may repeat."""
    filters: dict[str, list[str]] = {}
    for part in [given] if isinstance(given, Mapping) else _texts(given):
        for name, wanted in assignments(part, "filter", "COLUMN=VALUE, such as Status=Open").items():
            filters.setdefault(str(name), []).extend(_texts("" if wanted is None else wanted))
    return filters
