"""Tables of text under their titles, as a workbook or a page."""

import io
from collections.abc import Callable, Mapping, Sequence
from html import escape

from schedra.cli.terminal.streams import printable

Tables = Mapping[str, Sequence[Sequence[str]]]
"""The first row of each is its header."""

MAX_WIDTH = 80
_STYLE = """
body { font: 15px system-ui, sans-serif; margin: 2em; color-scheme: light dark }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { border-bottom: 1px solid #8886; padding: .3em 1.2em .3em 0; text-align: left }
"""


def workbook(tables: Tables) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(map(printable, row)))
        sheet.freeze_panes = "A2"
        for cells in sheet.columns:
            cells[0].font = Font(bold=True)
            width = max(len(cell.value) for cell in cells)
            sheet.column_dimensions[cells[0].column_letter].width = min(width + 2, MAX_WIDTH)
            for cell in cells:
                cell.data_type, cell.quotePrefix = "s", cell.value.startswith(("=", "+", "-", "@"))
    book.save(file := io.BytesIO())
    return file.getvalue()


def page(tables: Tables) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(printable(cell))}</{tag}>" for cell in cells) + "</tr>\n"

    def section(title: str, header: Sequence[str], *rows: Sequence[str]) -> str:
        body = "".join(row("td", cells) for cells in rows)
        return f"<h2>{escape(title)}</h2>\n<table><thead>{row('th', header)}</thead>{body}</table>\n"

    sections = (section(title, *rows) for title, rows in tables.items())
    head = f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>What moved</title><style>{_STYLE}</style>\n'
    return f"{head}<h1>What moved</h1>\n{''.join(sections)}</html>\n"


WRITERS: dict[str, Callable[[Tables], str | bytes]] = {".xlsx": workbook, ".html": page}
