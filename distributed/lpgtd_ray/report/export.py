"""A report's tables as CSV and LaTeX, and its plots as files."""

import re
from collections.abc import Iterator, Sequence

from lpgtd.plans.export.table import as_text, csv_text
from lpgtd_ray.report.tables import Table

_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a line's end, either would be read as its option
    "*": "{*}",
}


def file_stem(title: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")


def table_files(tables: Sequence[Table]) -> Iterator[tuple[str, str]]:
    """Names and texts."""
    for table in tables:
        yield f"{file_stem(table.title)}.csv", _csv(table)
        yield f"{file_stem(table.title)}.tex", _latex(table)


def _csv(table: Table) -> str:
    """Numbers lose their commas, and a missing one is empty."""

    def cell(column: int, text: str) -> str:
        if text == "-":
            return ""
        return as_text(text) if column < table.text_columns else text.replace(",", "")

    rows = ([cell(*each) for each in enumerate(row)] for row in table.rows)
    return csv_text([list(map(as_text, table.header)), *rows])


def _latex(table: Table) -> str:
    """A tabular that needs no package."""

    def line(cells: Sequence[str]) -> str:
        return " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in cells) + r" \\"

    columns = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    head = [f"% {table.title}. {table.note}".strip(), f"\\begin{{tabular}}{{{columns}}}", r"\hline"]
    body = [line(table.header), r"\hline", *map(line, table.rows), r"\hline"]
    return "\n".join([*head, *body, r"\end{tabular}", ""])
