"""Sheets that SQL queries make from an export's own tables."""

import re
from collections.abc import Mapping
from threading import Timer
from typing import Any

from problems.errors import InputError
from problems.inputs.limits import MAX_OPERATIONS, within
from problems.readers.files.frames import named_grid
from problems.readers.options import ReadingOptions
from problems.readers.tables.body import open_body
from problems.readers.tables.cells import Column
from problems.readers.tables.grid import PREAMBLE, Grid
from problems.readers.tables.kinds import FIGURES, kind_of_cell
from problems.readers.tables.sheet import Sheet

PATIENCE = 60  # Seconds for one query.
# An options file may come from someone else. So its queries see the export, and nothing else.
SEALED = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_community_extensions": False,
    "python_enable_replacements": False,
    "temp_directory": "",
    "memory_limit": "2GB",
    "threads": 1,  # So that rows come in one order.
}


class Queries:
    """The results of the options' queries.

    Attributes
    ----------
    results
        By role.
    sources
        The tables that some query reads, with no column in any role.
    """

    def __init__(self, grids: list[Grid], options: ReadingOptions, name: str) -> None:
        self.options, self.text = options, "\n".join(options.queries.values())
        self.results: dict[str, Grid] = {}
        self.sources: dict[Grid, Sheet] = {}
        if options.queries:
            self._run({_table_name(grid.sheet or name): grid for grid in grids})

    def mentions(self, name: str) -> bool:
        return bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", self.text, re.IGNORECASE))

    def uses(self, column: Column) -> bool:
        takes_all = re.search(r"(select|\.|,)\s*\*", self.text, re.IGNORECASE)
        return bool(takes_all) or self.mentions(column.name)

    def _run(self, tables: dict[str, Grid]) -> None:
        try:
            import duckdb
        except ImportError:
            raise InputError("Queries need DuckDB. Install it with: pip install 'skerry[queries]'") from None
        with duckdb.connect(config=dict(SEALED)) as database:  # type: ignore[arg-type]
            for table, grid in tables.items():
                names = {name for name in (table, grid.sheet) if name and self.mentions(name)}
                if names:
                    self.sources[grid] = open_body("query", grid, _header(grid))
                for name in {name.lower() for name in names}:
                    database.register(name, self._arrow(self.sources[grid]))
            database.execute("set lock_configuration = true")
            for role, query in self.options.queries.items():
                try:
                    self.results[role] = named_grid(f"{role} query", _result(database, query))
                except (duckdb.Error, InputError) as error:
                    cause = " ".join(str(error).split("\n\nLINE")[0].split()).rstrip(".")
                    raise InputError(f"The query for the {role} fails: {cause}. {_catalogue(tables)}") from None

    def _arrow(self, sheet: Sheet) -> Any:
        import pyarrow as pa

        from problems.readers.tables.typed import typed

        used = {column.name: column for column in sheet.others if self.uses(column)}
        Sheet(sheet.role, sheet.grid, used).refuse_broken(*used)
        sheet.explained |= used.keys()
        arrays = [typed(column, column.name in used, self.options.dates) for column in sheet.others]
        return pa.table(arrays, names=[column.name for column in sheet.others])


def _result(database: Any, query: str) -> Mapping[str, list[Any]]:
    statements = database.extract_statements(query)
    if len(statements) != 1 or statements[0].type.name != "SELECT":
        raise InputError("It must be one SELECT")
    timer = Timer(PATIENCE, database.interrupt)
    timer.start()
    try:
        rows = database.execute(query).fetchmany(MAX_OPERATIONS + 1)
    finally:
        timer.cancel()
    within(len(rows), MAX_OPERATIONS, "rows")
    names = [column[0] for column in database.description]
    if len(set(names)) < len(names):
        raise InputError("Two of its columns have one name")
    return {name: [row[at] for row in rows] for at, name in enumerate(names)}


def _header(grid: Grid) -> int:
    """The first of the rows near the top that have the most words and no figures."""

    def words_in(row: int) -> int:
        texts = [text for text in grid.texts(row) if text]
        return 0 if any(kind_of_cell(text) in FIGURES for text in texts) else len(texts)

    return 0 if grid.style.typed else max(range(min(len(grid.rows), PREAMBLE // 10)), key=words_in)


def _table_name(sheet: str) -> str:
    """A name that needs no quotes: "02 Work orders" becomes work_orders."""
    return re.sub(r"\W+", "_", re.sub(r"^[\d\W_]+", "", sheet.lower())).strip("_") or sheet


def _catalogue(tables: dict[str, Grid]) -> str:
    listed = (f"{name} ({', '.join(filter(None, grid.texts(_header(grid))[:60]))})" for name, grid in tables.items())
    return f"The tables are: {'; '.join(listed)}."
