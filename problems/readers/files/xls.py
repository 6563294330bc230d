"""The errors, formats and hidden rows of an xls file."""

import io

from problems.readers.files.shown import Shown
from problems.readers.files.xlsx import shows_a_time


def survey_xls(data: bytes) -> dict[str, Shown]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    formats = (book.format_map.get(style.format_key) for style in book.xf_list)
    timed = [bool(form and shows_a_time(form.format_str)) for form in formats]
    surveys = {}
    for sheet in book.sheets():
        shown = surveys[sheet.name] = Shown(hidden_rows=[row for row, info in sheet.rowinfo_map.items() if info.hidden])
        for row in range(sheet.nrows):
            for at, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    shown.broken[row, at] = xlrd.error_text_from_code.get(cell.value, "#N/A")
                elif cell.ctype == xlrd.XL_CELL_DATE and timed[cell.xf_index]:
                    shown.timed.append((row, at))
    return surveys
