"""The sheets of an xlsx, xls or ods file, as they are shown."""

import io
import zipfile

from problems.errors import InputError
from problems.inputs.limits import MAX_FILE_BYTES, within
from problems.readers.files.ods import ods_grids
from problems.readers.files.shown import Shown
from problems.readers.files.xls import survey_xls
from problems.readers.files.xlsx import survey_xlsx
from problems.readers.tables.grid import Grid


def spreadsheet_grids(data: bytes) -> list[Grid]:
    try:
        if not data.startswith(b"PK"):
            return _excel_grids(data, survey_xls(data))
        archive = zipfile.ZipFile(io.BytesIO(data))
        within(sum(member.file_size for member in archive.infolist()), MAX_FILE_BYTES, "bytes, unpacked,")
        if "content.xml" in archive.namelist():
            return ods_grids(archive)
        surveys, pruned = survey_xlsx(archive)
        return _excel_grids(pruned or data, surveys)
    except (InputError, KeyboardInterrupt, Warning):  # A warning that the caller has made an error is no damage.
        raise
    except BaseException as error:  # A panic of the Rust library is no Exception.
        raise InputError(f"This workbook is damaged or has a password ({error}). Save it again as xlsx.") from None


def _excel_grids(data: bytes, surveys: dict[str, Shown]) -> list[Grid]:
    """Calamine reads values quickly, but gives an error as an empty cell and tells no formats. The surveys do."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book, grids = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for facts in book.sheets_metadata:
        sheet = book.get_sheet_by_name(facts.name, load_merged_cells=True)
        shown = surveys.get(facts.name, Shown())
        shown.is_hidden, shown.merged = facts.visible != SheetVisibleEnum.Visible, sheet.merged_cell_ranges or []
        grids.append(shown.grid(facts.name, sheet.to_python(skip_empty_area=False)))
    return grids
