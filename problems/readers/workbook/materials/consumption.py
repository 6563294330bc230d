"""The materials that can run out, and how much of them each step takes."""

from collections import defaultdict
from collections.abc import Collection

from problems.inputs.doubts import doubt, some
from problems.inputs.units import MAX_DECIMALS
from problems.plant.description.resources import Material
from problems.readers.workbook.leniency import Leniency
from problems.readers.workbook.materials.components import MOST_COMPARED, Components, Use
from problems.readers.workbook.materials.stock import Stock
from problems.readers.workbook.references import complaint, loose, misspelt
from problems.readers.workbook.sheets.book import Book
from problems.readers.workbook.times import Times
from problems.readers.workbook.work.workload import Workload

SHEETS = ("components", "materials", "arrivals")


class Consumption:
    """Reads the components, the stock and the arrivals together.

    Attributes
    ----------
    taken
        By the first entry of a step, its materials with their amounts.
    """

    def __init__(self, book: Book, work: Workload, times: Times, kinds: dict[str, str]) -> None:
        """`kinds` has what each name in the plant stands for so far."""
        self.book, self.work, self.leniency = book, work, Leniency(book, "materials", SHEETS)
        self.materials: list[Material] = []
        self.taken: dict[int, tuple[tuple[str, float], ...]] = {}
        if not self.leniency.names:
            return
        cure = f"and else pass --ignore {','.join(self.leniency.names)!r}"
        if book.source.kind in ("openshop", "flowshop"):
            doubt(
                "The materials are ignored, since only a plant has such", "they matter", f"leave out --problem, {cure}"
            )
        elif (sheet := book.one("components")) is None:
            taken = (
                f"Nothing says what needs the materials of {some([*map(repr, self.leniency.names)])}, which are ignored"
            )
            doubt(taken, "they can run out", f"add a sheet Components with Product, Material and Quantity, {cure}")
        else:
            with self.leniency.or_left_out():
                self._read(Components(sheet, work, self.leniency), times, kinds)
            return
        self.leniency.leave_out()

    def _read(self, components: Components, times: Times, kinds: dict[str, str]) -> None:
        column, keys = components.sheet.columns["material"], components.materials
        rows = {keys[use.row]: use.row for use in reversed(components.uses)}
        spelt = {key: str(column.cell(row)) for key, row in sorted(rows.items(), key=lambda pair: pair[1])}
        stock = Stock(self.book.sheets["materials"], self.book.sheets["arrivals"], spelt, times)
        makers = self._makers(components)
        uses = [use for use in components.uses if not self._waits_for(use, makers.get(keys[use.row], ()))]
        unlinked = {keys[use.row] for use in uses}
        uses = [use for use in uses if keys[use.row] in stock.names]
        amounts = components.amounts(uses, stock.units).tolist() if uses else []
        if not uses:
            components.sheet.keep(components.sheet.rows[:0])
        totals: dict[str, float] = defaultdict(float)
        for use, amount in zip(uses, amounts, strict=True):
            totals[keys[use.row]] += amount
        made = [key for key in spelt if key in makers and key in unlinked]
        made = [key for key in made if key not in stock.names or totals[key] > stock.total(key)]
        self._doubt_what_is_made([spelt[key] for key in made])
        plentiful = {key: name for key, name in spelt.items() if key not in stock.names and key not in makers}
        self._list_the_plentiful(plentiful, components, stock)
        names = {}
        for key in (key for key in spelt if key in totals and key not in made):
            names[key] = name = stock.names[key]
            if name in kinds:
                names[key] = f"Material {name}"
            if name in kinds and not name.isdecimal():
                what = f"names {name!r}, which is both a {kinds[name]} and a material"
                error = complaint(column, column.codes[rows[key]], what, " Rename one of them.")
                self.leniency.object_to(error, f"The material is planned as {names[key]!r}")
        by_step: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for use, amount in zip(uses, amounts, strict=True):
            if amount < 0:
                raise column.error(use.row, "has a negative amount. What a step gives off is not modelled")
            if amount and keys[use.row] in names:
                by_step[use.entry][names[keys[use.row]]] += amount
        self.materials = [stock.material(key, name) for key, name in names.items()]
        self.taken = {
            entry: tuple((name, round(amount, MAX_DECIMALS)) for name, amount in own.items())
            for entry, own in by_step.items()
        }

    def _makers(self, components: Components) -> dict[str, set[object]]:
        """The orders that are left to do, by their own names and by their products."""
        makers, names = defaultdict[str, set[object]](set), self.work.orders.names
        for order in set(self.work.entries.order.tolist()):
            for keys in components.keys.values():
                makers[keys[order]].add(names[order])
        return dict(makers)

    def _waits_for(self, use: Use, makers: Collection[object]) -> bool:
        """Whether an order comes after one that makes its component, and so takes none from the stock."""
        return any(part in makers for part in self.work.orders.after[self.work.entries.order[use.entry]])

    def _doubt_what_is_made(self, names: list[str]) -> None:
        if names:
            taken = f"The components {some(names)} are made by other orders, and nothing waits for those"
            doubt(taken, "an order needs them first", "name those orders in its column After")

    def _list_the_plentiful(self, plentiful: dict[str, str], components: Components, stock: Stock) -> None:
        routed = set(map(loose, self.work.orders.routes.labels))
        if plentiful:
            components.sheet.notes.append(f"plentiful: {some(list(plentiful.values()), 60)}")
        if parts := [name for key, name in plentiful.items() if key in routed or key in components.owners]:
            taken = f"{some(parts)} are made here, but have no order and no stock, and are taken to be plentiful"
            doubt(taken, "they have yet to be made", "give them orders, and else a stock")
        if plentiful and stock.others and not stock.names:
            taken = (
                f"No component has a stock or an arrival, so all are plentiful. Those are of {some(stock.others, 3)}"
            )
            doubt(taken, "they are named differently", "write them alike, or pass --column material=NAME")
        for name in list(plentiful.values())[:MOST_COMPARED]:
            if near := misspelt(name, stock.others[:MOST_COMPARED]):
                doubt(f"{name!r} has no stock, and is taken to be plentiful", f"it is {near!r}", "write them alike")
