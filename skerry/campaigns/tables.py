"""Tables as CSV, Markdown and LaTeX. Users' labels stay text in each."""

import csv
import io
import re
from typing import Any, NamedTuple

from problems.inputs.units import number
from problems.schedules.files import defuse, encode_csv

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"} | {
    c: f"\\{c}" for c in "&%$#_{}"
}
_FORMATS = {"gap %": ".2f", "hit rate %": ".0f", "time to best": ".1f", "deviation": ".1f", "mean rank": ".2f"}
_FORMATS |= {"p": ".3g", "p (Holm)": ".3g", "effect": "+.2f"}


class Table(NamedTuple):
    header: list[str]
    rows: list[list[Any]]

    def is_text(self) -> list[bool]:
        return [any(isinstance(row[at], str) for row in self.rows) for at in range(len(self.header))]

    def cells(self) -> list[list[str]]:
        """The rows, rounded for reading."""
        return [[_shown(name, value) for name, value in zip(self.header, row, strict=True)] for row in self.rows]

    def csv(self) -> bytes:
        text = io.StringIO()
        csv.writer(text).writerows([self.header, *(map(defuse, row) for row in self.rows)])
        return encode_csv(text.getvalue())

    def markdown(self) -> str:
        rule = ["---" if text else "---:" for text in self.is_text()]
        rows = [[_markdown(cell) for cell in row] for row in self.cells()]
        return "".join(f"| {' | '.join(row)} |\n" for row in (self.header, rule, *rows))

    def latex(self) -> str:
        head, *body = (
            " & ".join("".join(_LATEX.get(c, c) for c in cell) for cell in row) + r" \\"
            for row in (self.header, *self.cells())
        )
        columns = "".join("l" if text else "r" for text in self.is_text())
        return "\n".join(
            [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""]
        )


def _shown(name: str, value: Any) -> str:
    if isinstance(value, str):
        return " ".join(value.split())
    return (
        format(value, _FORMATS[name]) if value is not None and name in _FORMATS else number(value and round(value, 2))
    )


def _markdown(cell: str) -> str:
    return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", cell).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
