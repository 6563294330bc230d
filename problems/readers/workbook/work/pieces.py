"""Doubts about whether times are for a piece or for the lot, and about the quantities that multiply them."""

import numpy as np

from problems.inputs.doubts import doubt, some
from problems.readers.tables.cells import Column
from problems.readers.tables.kinds import kind_of
from problems.readers.tables.measures import amount_unit, unit_of
from problems.readers.tables.numbers import amounts
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.unused import is_harmless, is_identifier
from problems.readers.tables.vocabulary import is_word, split_words, squash
from problems.readers.workbook.sheets.schema import roles_of

CLOSE = 0.02  # The share by which a total may differ from what it was worked out from.


def doubt_spare_times(
    sheet: Sheet, time: np.ndarray, setup: np.ndarray, spare_each: np.ndarray, quantity: np.ndarray
) -> None:
    """A rate or a cycle beside a duration should agree with it. The arrays go by entry."""
    role = next(filter(sheet.get, ("duration", "unit-time")), None)
    if role is None:
        return _doubt_a_long_cycle(sheet) if np.nanmax(quantity, initial=0) > 1 else None
    spare = spare_each * quantity
    agrees = np.isclose(time, spare, rtol=CLOSE) | np.isclose(time, spare + setup, rtol=CLOSE)
    if np.any(~np.isnan(spare_each) & ~agrees):
        other = next(filter(sheet.get, ("cycle", "rate")))
        name, rival = sheet.columns[role].name, sheet.columns[other].name
        taken = f"{name!r} and {rival!r} disagree, and {name!r} counts"
        sheet.doubt_role(role, taken, f"{rival!r} is right", f"pass --column {other}={rival!r}")
    return None


def _doubt_a_long_cycle(sheet: Sheet) -> None:
    """A cycle in seconds is that of a piece. In minutes or hours it may be a furnace's."""
    if (cycle := sheet.get("cycle")) is None or sheet.get("basis"):
        return
    if not any(is_word(word, "units", "seconds") for word in split_words(cycle.name)):
        taken = f"{cycle.name!r} is read as the time for one piece"
        sheet.doubt_role("cycle", taken, "it is for the lot", f"pass --column duration={cycle.name!r}")


def doubt_one_piece(operations: Sheet, orders: Sheet | None) -> None:
    """Doubt times for a piece, where no column is that of the quantity."""
    column = next(filter(None, map(operations.get, ("unit-time", "rate", "duration"))), None)
    others = [c for sheet in (orders, operations) if sheet for c in sheet.others if c.name not in sheet.explained]
    others = [c for c in others if not (is_identifier(c.name) or is_harmless(c.name, "certain") or unit_of(c.name))]
    figures = [repr(c.name) for c in others if kind_of(c) == "number"]
    if figures and not column and (cycle := operations.get("cycle")):
        cure = f"pass --column quantity=NAME, and else --column duration={cycle.name!r}"
        doubt(f"{cycle.name!r} is read as the time for the lot", "it is for one piece, and a column counts those", cure)
    elif column:
        taken = f"{column.name!r} depends on the quantity, but there is none. Each order counts as one piece"
        other = f"a column has it, such as {some(figures, 3)}" if figures else "a column has it"
        doubt(taken, other, f"pass --column quantity={figures[0] if len(figures) == 1 else 'NAME'}")


def count_as_the_rate_does(operations: Sheet, orders: Sheet | None) -> None:
    """Beside a rate in bottles an hour, a column Bottles is the quantity."""
    counted = split_words(rate.name) if (rate := operations.get("rate")) else []
    for sheet in filter(None, (orders, operations)):
        for column in sheet.others:
            if squash(column.name) in counted and kind_of(column) == "number" and column.name not in sheet.explained:
                return sheet.adopt("quantity", column)
    return None


def set_the_quantity_aside(operations: Sheet, home: Sheet, is_for_the_lot: bool) -> None:
    """No time is for a piece, so the quantity has nothing to do."""
    is_spent = home.columns["quantity"].name in home.explained  # By a query.
    quantity = home.set_aside("quantity", explained=True)
    if quantity in home.others and not is_spent:
        doubt_plain_durations(operations, quantity, is_for_the_lot)


def doubt_plain_durations(operations: Sheet, quantity: Column, is_for_the_lot: bool) -> None:
    """Doubt durations that stand beside a quantity, unless something says that they are for the lot."""
    duration = next(filter(None, map(operations.get, ("duration", "remaining"))), None)
    if duration is None or is_for_the_lot or says_total(duration.name):
        return
    is_confirmed = duration.is_chosen and bool(roles_of("operations", {}).could_be(duration.name))
    if not is_confirmed and {str(cell) for cell in quantity.filled} != {"1"}:
        taken = f"The column {quantity.name!r} is ignored for the times, since durations are never multiplied"
        cure = f"pass --column unit-time={duration.name!r}, and else --column duration={duration.name!r}"
        if not roles_of("operations", {}).could_be(duration.name):
            cure = f"pass --column unit-time={duration.name!r}, and else --ignore {quantity.name!r}"
        doubt(taken, f"{duration.name!r} is the time for one piece", cure)


def doubt_the_amounts(sheet: Sheet, quantity: Column) -> None:
    """A rate in kg an hour needs a quantity in kg."""
    if (rate := sheet.get("rate")) is None:
        return
    ordered, made = _counted_in(quantity), _counted_in(rate)
    if made and made != ordered and (ordered or made in ("m", "ft")):
        taken = f"{rate.name!r} and {quantity.name!r} are taken to count in one unit"
        sheet.doubt_role("rate", taken, "they do not", "convert one of them")


def _counted_in(column: Column) -> str | None:
    return next(filter(None, map(amount_unit, (*amounts(column).suffixes, column.name))), None)


def says_total(header: str) -> bool:
    return any(is_word(word, "words", "total") for word in split_words(header)) or "gesamt" in header.lower()
