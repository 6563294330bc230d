"""Saying what became of each sheet and column of a workbook, and doubting what was left out and may matter."""

from problems.inputs.doubts import doubt
from problems.inputs.origin import SheetUse
from problems.readers.tables.grid import Grid
from problems.readers.tables.kinds import FIGURES, kind_of_cell
from problems.readers.tables.roles import fits
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.unused import UNKNOWN, References, doubt_columns, doubt_unused, is_harmless, name_concern
from problems.readers.tables.vocabulary import header_pattern, sheet_roles, supply_roles
from problems.readers.workbook.sheets.book import Book
from problems.readers.workbook.sheets.placing import role_of
from problems.readers.workbook.sheets.schema import COLUMNS, guess_pattern

LABELS = ("job", "product", "step", "description", "component")  # A further column of these only names things again.
SCOPED = ("shifts", "overtime", "breaks", "downtime", "changeovers")
GLANCE = 50  # Rows that tell whether a sheet holds data.


def account_for(book: Book, references: References) -> tuple[SheetUse, ...]:
    """Return what became of each sheet. `references` tell the names of the machines and of the jobs."""
    placed = {sheet.grid for sheet in book.opened}
    sheets = [*book.opened, *(sheet for grid, sheet in book.queries.sources.items() if grid not in placed)]
    for sheet in sheets:
        twins = [other for other in sheets if other.grid is sheet.grid]  # One grid may serve in two roles.
        used = {column.name for twin in twins for column in twin.columns.values()}
        sheet.others = [column for column in sheet.others if column.name not in used]
        _doubt_guesses(sheet)
        if twins[0] is sheet:
            sheet.explained |= {name for twin in twins for name in twin.explained} | _named_again(sheet)
            _doubt_the_scope(sheet)
            doubt_columns(sheet, references)
    unused = [grid for grid in book.unused if grid not in book.queries.sources]
    free = (grid for grid in unused if grid not in book.declined)
    concerns = {grid.sheet: why for grid in free if (why := _sheet_concern(grid, book, references)) is not None}
    doubt_unused("sheet", concerns, "name that with --sheet ROLE=NAME or write a query")
    uses = [_use(sheet, book) for sheet in sheets]
    return (*uses, *(SheetUse(grid.sheet, None) for grid in unused))


def _use(sheet: Sheet, book: Book) -> SheetUse:
    use = sheet.use()
    if sheet.role == "query":
        return use._replace(role="tables", unused=tuple(c.name for c in sheet.others if not book.queries.uses(c)))
    return use._replace(role="details") if any(join.sheet is sheet for join in book.joins) else use


def _doubt_guesses(sheet: Sheet) -> None:
    meanings = {"release": "the earliest start", "speed": "a factor on the speed", "stage": "each order's next step"}
    for role, meaning in meanings.items():
        if (column := sheet.get(role)) and fits(column.name, guess_pattern(role)):
            sheet.doubt_role(role, f"{column.name!r}{sheet.place} is read as {meaning}", "it means something else")


def _named_again(sheet: Sheet) -> set[str]:
    """The unused columns that name what another column has named already."""
    roles = [*LABELS, *(("machine", "group") if "machine" in sheet.columns else ())]
    patterns = [header_pattern(role) for role in roles]
    again = {column.name for column in sheet.others if any(fits(column.name, pattern) for pattern in patterns)}
    if sheet.role in ("crews", "tools"):  # A machine or a product would limit what each can do.
        return {name for name in again if fits(name, header_pattern("description"))}
    if sheet.role in SCOPED:  # Such as the name of a holiday. But a job or a product would limit the row.
        again = {name for name in again if not any(fits(name, pattern) for pattern in patterns[:2])}
        again |= {
            c.name
            for c in sheet.others
            if sheet_roles(c.name) and all(kind_of_cell(v) == "text" for v in c.filled[:GLANCE])
        }
    return again


def _doubt_the_scope(sheet: Sheet) -> None:
    """With no column of machines, a row is for all of them. An unknown column of names may say otherwise."""
    if sheet.role not in SCOPED or sheet.get("machine"):
        return
    for column in sheet.others:
        is_known = column.name in sheet.explained or is_harmless(column.name, "certain", "likely")
        if column.filled and not is_known and kind_of_cell(column.filled[0]) == "text":
            cure = f"pass --column machine={column.name!r}, and else pass --ignore {column.name!r}"
            doubt(f"Each row{sheet.place} is taken to be for all machines", f"{column.name!r} says for which", cure)
            sheet.explained.add(column.name)


def _sheet_concern(grid: Grid, book: Book, references: References) -> str | None:
    if (supply := next(iter(supply_roles(grid.sheet)), None)) and not sheet_roles(grid.sheet) and not grid.is_hidden:
        return f"To use it, pass --sheet {supply}={{name}}"
    role = role_of(grid, book.options) or next((role for role in sheet_roles(grid.sheet) if role in COLUMNS), None)
    if grid.is_hidden:
        is_replaced = role is not None and bool(book.sheets[role])
        return None if role is None or is_replaced else f"{{name}} is hidden: to use it, pass --sheet {role}={{name}}"
    if role and role != "operations":
        return f"To use it, pass --sheet {role}={{name}}"
    if (why := name_concern(grid.sheet)) is not None:
        return why
    if is_harmless(grid.sheet, "certain", "likely"):
        return None
    cells = [text for row in range(min(GLANCE, len(grid.rows))) for text in grid.texts(row)[:GLANCE] if text]
    names_any = any(is_named(cell) for is_named in references.values() for cell in cells)
    return UNKNOWN if names_any or any(kind_of_cell(cell) in (*FIGURES, "mark", "span") for cell in cells) else None
