"""Bytes to text, however they were saved."""

import codecs
import re

from problems.errors import InputError
from problems.inputs.doubts import doubt

_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8")]
_MARKS += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]


def decode(data: bytes, encoding: str | None, name: str) -> str:
    """Return the text with Unix line ends. Only a code page has to be guessed, and that guess is announced."""
    encoding = encoding or _marked(data) or _unmarked(data, name)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try utf-8, cp1252 or cp1251.") from None
    except UnicodeError:
        raise InputError(f"This is not text in {encoding}. Save it as UTF-8, or name its --encoding.") from None
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("This is neither text nor a workbook nor parquet.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked(data: bytes) -> str | None:
    if marked := next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None):
        return marked
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unmarked(data: bytes, name: str) -> str:
    if data.isascii() or _decodes(data, "utf-8"):
        return "utf-8"
    lenient = data.decode(errors="replace")
    if 2 * lenient.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", lenient)):  # Else one label could be read as two.
        line = lenient.count("\n", 0, lenient.index("\ufffd")) + 1
        raise InputError(f"The text is UTF-8, but line {line} is not. Mend that line, or name the file's --encoding.")
    runs = re.findall(rb"[\x80-\x9f\xa1-\xff]+", data[:200_000])
    guess = "cp1252" if _decodes(data, "cp1252") else "cp1250"
    if sum(map(len, runs)) > 2.2 * len(runs):  # Whole words beyond ASCII are in some other script than the Latin.
        from charset_normalizer import from_bytes

        best = from_bytes(
            b" ".join(dict.fromkeys(re.findall(rb"[\x40-\xff]*[\x80-\xff][\x40-\xff]*", data[:200_000]))),
            cp_isolation=_CODE_PAGES,
        ).best()
        guess = best.encoding if best and _decodes(data, best.encoding) else guess
    if runs and b"\0" not in data:
        doubt(f"{name} is not UTF-8, and was read as {guess}", "labels look wrong", "name its --encoding")
    return guess


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
