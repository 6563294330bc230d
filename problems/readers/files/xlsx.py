"""The errors, formats, hidden rows and stray cells of an xlsx file.

Patterns find them in a sheet's XML. A parser would take several times as long as reading the values does.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree

from problems.readers.files.shown import FAR, Place, Shown, strays_among
from problems.readers.tables.kinds import UNCALCULATED

BUILT_IN_TIMES = {"18", "19", "20", "21", "22"}  # Of the number formats that every workbook has.
SMALL = 2_000_000  # Cells, of a sheet that is read whatever its shape.

_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]*?\br=["'](\d+)""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^>]*\shidden=["'](?:1|true))[^>]*?\sr=["'](\d+)""")
_WIDE = re.compile(rb"""\sr=["']([A-Z]{2,3})\d""")
_CELL = re.compile(rb"""<((?:\w+:)?c)(?=\s)([^>]*?\sr=["']([A-Z]{1,3})(\d+)["'][^>]*)(?<!/)>(.*?)</\1>""", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]+)")
_ATTRIBUTE = {name: re.compile(rb"""\s%b=["'](\w+)""" % name.encode()) for name in "st"}


def survey_xlsx(archive: zipfile.ZipFile) -> tuple[dict[str, Shown], bytes | None]:
    """Return what each sheet shows and, if any has stray cells, the workbook without them."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}, None
    book, timed_styles = archive.read("xl/workbook.xml"), _timed_styles(archive)
    awaits_calculation = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", book))
    surveys, pruned = {}, {}
    for name, path in _sheet_paths(archive, book).items():
        xml, shown = archive.read(path), Shown()
        if _may_have_strays(xml):
            shown.strays = strays_among([_place(cell) for cell in _CELL.finditer(xml)], name)
        if shown.strays:
            xml = pruned[path] = _without(xml, set(shown.strays))
        if b"hidden=" in xml:
            shown.hidden_rows = [int(row) - 1 for row in _HIDDEN_ROW.findall(xml)]
        shown.broken, shown.timed = _broken(xml, awaits_calculation), list(_timed(xml, timed_styles))
        surveys[name] = shown
    return surveys, _repacked(archive, pruned) if pruned else None


def shows_a_time(number_format: str) -> bool:
    return "h" in re.sub(r'"[^"]*"|\[[^]]*\]|\\.', "", number_format).lower()


def _sheet_paths(archive: zipfile.ZipFile, book: bytes) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    paths = {
        sheet.get("name", ""): targets.get(link, "")
        for sheet in ElementTree.fromstring(book).iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }
    return {name: path for name, path in paths.items() if path in archive.namelist()}


def _timed_styles(archive: zipfile.ZipFile) -> set[bytes]:
    """The numbers of the cell styles that show a time of day."""
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    forms = styles.iterfind("{*}numFmts/{*}numFmt")
    timed = BUILT_IN_TIMES | {form.get("numFmtId") for form in forms if shows_a_time(form.get("formatCode", ""))}
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return {b"%d" % number for number, style in enumerate(used) if style.get("numFmtId") in timed}


def _may_have_strays(xml: bytes) -> bool:
    height = max(map(int, _ROW.findall(xml)), default=0)
    width = 1 + max(map(_column_of, set(_WIDE.findall(xml))), default=25)
    return width > FAR[1] or (height * width > SMALL and height * width > 10 * xml.count(b"c>"))


def _without(xml: bytes, places: set[Place]) -> bytes:
    return _CELL.sub(lambda cell: b"" if _place(cell) in places else cell[0], xml)


def _broken(xml: bytes, awaits_calculation: bool) -> dict[Place, str]:
    """A program that writes a formula leaves its value out, or writes 0 for all and asks for a calculation."""
    if not (_FORMULA.search(xml) or b't="e"' in xml or b"t='e'" in xml):
        return {}
    broken, zeros, is_calculated = {}, {}, not awaits_calculation
    for cell in _CELL.finditer(xml):
        kind, value = _attribute(cell, "t"), _VALUE.search(cell[5])
        if kind == b"e":
            broken[_place(cell)] = value[1].decode() if value else "#N/A"
        elif not _FORMULA.search(cell[5]):
            continue
        elif value is None and kind not in (b"str", b"inlineStr"):
            broken[_place(cell)] = UNCALCULATED
        elif value is not None and value[1] == b"0":
            zeros[_place(cell)] = UNCALCULATED
        else:
            is_calculated = True
    return broken if is_calculated else broken | zeros


def _timed(xml: bytes, styles: set[bytes]) -> Iterator[Place]:
    if any(b's="%b"' % style in xml for style in styles):
        yield from (_place(cell) for cell in _CELL.finditer(xml) if _attribute(cell, "s") in styles)


def _attribute(cell: re.Match[bytes], name: str) -> bytes | None:
    found = _ATTRIBUTE[name].search(cell[2])
    return found[1] if found else None


def _place(cell: re.Match[bytes]) -> Place:
    return int(cell[4]) - 1, _column_of(cell[3])


@cache
def _column_of(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _repacked(archive: zipfile.ZipFile, changed: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for name in archive.namelist():
            packed.writestr(name, changed.get(name) or archive.read(name))
    return content.getvalue()
