"""A book as the bytes of an xlsx file: styled, with stored values, and the same every time.

Colour only repeats what a word says.
"""

import math
import re
from collections.abc import Iterator, Sequence
from copy import copy
from datetime import datetime
from functools import cache, partial
from io import BytesIO
from itertools import takewhile
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import column_index_from_string, get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from graphcalc._output.workbook import checks
from graphcalc._output.workbook.book import Addresses, Book, Content, Live, Tab, TabCell
from graphcalc._output.workbook.fixed import CHANGED, OUT_OF_DATE
from graphcalc._output.workbook.recalculation import Address, CellError, recalculated
from graphcalc._output.workbook.standing import INVALID

_EPOCH = (1980, 1, 1, 0, 0, 0)
_LONGEST_TEXT = 4000
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA_CELL = re.compile(r'<c r="([A-Z]+)(\d+)"([^>]*)>(<f>[^<]*</f>)<v ?(?:/>|></v>)')
_LINE_HEIGHT, _TALLEST = 13.5, 400
NOT_SATISFACTORY, NOT_CURRENT = "NOT SATISFACTORY", "NOT CURRENT"
_WRAPPED = ("text", "note", "quiet", "head", "strong", "title", "banner", "link", "verdict")

_NUMBER = "[>=100]#,##0.0;[<=-100]-#,##0.0;0.000"
_FORMATS = {"number": _NUMBER, "key": _NUMBER, "fixed": _NUMBER, "percent": "0.0%"}
_FILLS = {"input": "FFF9DB", "fixed": "E4DFF5", "head": "D9DEE4", "section": "33475B"}
_FILLS |= {"key": "E8F0F8", "strong": "E8F0F8", "part": "E4DFF5"}
_COLOURS = {"input": "0000C0", "section": "FFFFFF", "link": "1F4E9E"}
_COLOURS |= dict.fromkeys(("quiet", "note", "name"), "595959")
_BOLD = ("title", "banner", "head", "section", "strong", "key", "verdict", "part")
_RIGHT = (*_FORMATS, "input", "plain")
_RED = (INVALID, "violated", checks.FAILS, checks.ERROR, checks.MAY_BE_NEEDED)
_AMBER = ("doubtful", OUT_OF_DATE, CHANGED)


def cells_of(book: Book) -> dict[Address, Content]:
    """Every cell that holds something, with the addresses in its formula filled in."""
    addresses, cells = Addresses(book), dict[Address, Content]()
    for page in book.pages:
        for row, column, entry in _entries(page):
            content = entry.content
            if isinstance(content, Live):
                content = Live(addresses.filled(content, page.name, entry.case))
            elif isinstance(content, str):
                content = _UNWRITABLE.sub("\ufffd", content) or None
                if content and len(content) > _LONGEST_TEXT:
                    content = f"{content[:_LONGEST_TEXT]}…"
            if content is not None:
                cells[page.name, row, column] = content
    return cells


def xlsx_of(book: Book, is_letter: bool) -> bytes:
    cells, addresses = cells_of(book), Addresses(book)
    values, workbook = recalculated(cells), Workbook()
    workbook.remove(workbook.worksheets[0])
    made: dict[str, Any] = {}
    for page in book.pages:
        sheet: Worksheet = workbook.create_sheet(page.name)
        drop_down = cache(partial(_drop_down, sheet))
        for row, column, entry in _entries(page):
            cell: Any = sheet.cell(row, column)
            cell.value = content = cells.get((page.name, row, column))
            if isinstance(content, Live):
                cell.value = f"={content}"
            elif isinstance(content, str):
                cell.data_type = "s"  # Even if it starts with = or reads like an error.
            style = _style_of(page, row, column, values.get((page.name, row, column)))
            if style not in made:
                cell.style = _named_style(style)
                made[style] = cell._style  # noqa: SLF001
            # Naming it each time would double the time taken.
            cell._style = copy(made[style])  # noqa: SLF001
            if type(content) is str and content[0] in "=+-@":
                cell.quotePrefix = True  # So that it is still text once it has been edited.
            if entry.link:
                place = addresses.filled(entry.link, "", 0).replace("$", "")
                cell.hyperlink = Hyperlink(ref=cell.coordinate, location=place)
            if entry.span > 1:
                sheet.merge_cells(None, row, column, row, column + entry.span - 1)
            if entry.choices:
                drop_down(entry.choices).add(cell.coordinate)
        _lay_out(sheet, page, values, is_letter)
    workbook.calculation.fullCalcOnLoad = True
    workbook.properties.creator = "graphcalc"
    workbook.properties.created = workbook.properties.modified = datetime(*_EPOCH)
    plain = BytesIO()
    ExcelWriter(workbook, ZipFile(plain, "w")).save()  # Workbook.save would stamp the time.
    return _with_values(plain, book.pages, values)


def _entries(page: Tab) -> Iterator[tuple[int, int, TabCell]]:
    for row, entries in enumerate(page.rows, 1):
        for column, entry in enumerate(entries, 1):
            if entry.content not in (None, "") or entry.style in ("input", "head", "section"):
                yield row, column, entry


def _lines(text: str, widths: Sequence[float]) -> int:
    return sum(math.ceil(len(line) / (sum(widths) - 1)) for line in text.split("\n"))


def _style_of(page: Tab, row: int, column: int, value: Any) -> str:
    """A heading is aligned like the cells under it, and a tiny number has a power of ten."""
    style = page.rows[row - 1][column - 1].style
    if style == "head":
        rows = takewhile(bool, page.rows[row : row + 3])
        below = {cells[column - 1].style for cells in rows if cells[column - 1 :]}
        return (
            "head center" if "verdict" in below else "head right" if below & {*_RIGHT} else "head"
        )
    if style in _RIGHT and isinstance(value, bool):
        return f"{style} truth"
    is_small = style != "percent" and type(value) is float and 1e-13 < abs(value) < 0.01
    return f"{style} small" if style in _FORMATS and is_small else style


def _drop_down(sheet: Worksheet, choices: Sequence[str]) -> DataValidation:
    listed = DataValidation("list", f'"{",".join(choices)}"', showErrorMessage=True)
    sheet.add_data_validation(listed)
    return listed


def _lay_out(sheet: Worksheet, page: Tab, values: dict[Address, Any], is_letter: bool) -> None:
    for column, width in enumerate(page.widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    for row, entries in enumerate(page.rows, 1):
        # No spreadsheet fits a row to a merged cell, and some viewers fit none at all.
        needed = (
            _lines(str(values.get((page.name, row, n + 1), "")), page.widths[n : n + entry.span])
            for n, entry in enumerate(entries)
            if entry.style in _WRAPPED
        )
        lines = max(needed, default=1)
        if entries and entries[0].style in ("title", "banner"):
            sheet.row_dimensions[row].height = min(_LINE_HEIGHT * 1.4 * (lines + 0.5), _TALLEST)
        elif lines > 1:
            sheet.row_dimensions[row].height = min(_LINE_HEIGHT * lines + 2, _TALLEST)
    for row in page.grouped:
        sheet.row_dimensions[row].outlineLevel = 1
    sheet.freeze_panes = page.frozen or None
    sheet.sheet_view.showGridLines = bool(page.frozen)
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.paperSize = 1 if is_letter else 9
    sheet.page_setup.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    _colour_words(sheet, f"A1:{get_column_letter(len(page.widths))}{len(page.rows)}")


def _with_values(plain: BytesIO, pages: Sequence[Tab], values: dict[Address, Any]) -> bytes:
    """openpyxl writes a cell's formula or its value, and never both."""
    sheets = {f"xl/worksheets/sheet{n}.xml": page.name for n, page in enumerate(pages, 1)}

    def stored(sheet: str, match: re.Match[str]) -> str:
        column, row, attributes, formula = match.groups()
        kind, text = _spelt(values[sheet, int(row), column_index_from_string(column)])
        attributes = re.sub(r' t="\w+"', "", attributes)
        return f'<c r="{column}{row}"{attributes} t="{kind}">{formula}<v>{text}</v>'

    whole = BytesIO()
    with ZipFile(plain) as source, ZipFile(whole, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            if name in sheets:
                data = _FORMULA_CELL.sub(partial(stored, sheets[name]), data.decode()).encode()
            member = ZipInfo(name, _EPOCH)
            member.create_system = 0
            target.writestr(member, data, ZIP_DEFLATED)
    return whole.getvalue()


def _spelt(value: Any) -> tuple[str, str]:
    if isinstance(value, CellError):
        return "e", str(value)
    if isinstance(value, str):
        return "str", escape(value)
    return ("b", str(int(value))) if isinstance(value, bool) else ("n", repr(value or 0))


def _named_style(name: str) -> NamedStyle:
    kind, _, variant = name.partition(" ")
    style = NamedStyle(f"graphcalc {name}")
    size = {"title": 15, "banner": 12}.get(kind, 10)
    style.font = Font("Calibri", size, b=kind in _BOLD, color=_COLOURS.get(kind, "000000"))
    side = "right" if kind in _RIGHT else "center" if kind == "verdict" else "left"
    style.alignment = Alignment(
        variant if kind == "head" and variant else side,
        "center",
        wrap_text=kind in _WRAPPED,
        indent=0 if "center" in (side, variant) else 1,
    )
    variants = {"small": "0.000E+00", "truth": '"TRUE";"TRUE";"FALSE"'}
    style.number_format = variants.get(variant) or _FORMATS.get(kind, "General")
    if kind in _FILLS:
        style.fill = PatternFill("solid", fgColor=_FILLS[kind])
    if kind == "input":
        edge = Side("thin", color="BFBFBF")
        style.border = Border(edge, edge, edge, edge)
    return style


def _colour_words(sheet: Worksheet, cells: str) -> None:
    alarms = *_RED, checks.FAILS_OUT_OF_DATE
    red = [*(f'EXACT(A1,"{word}")' for word in alarms), _starts(NOT_SATISFACTORY)]
    amber = [*(f'EXACT(A1,"{word}")' for word in _AMBER), _starts(NOT_CURRENT)]
    for test, ink, paper in (
        (f"IF(ISERROR(A1),TRUE,OR({','.join(red)}))", "9C0006", "FFC7CE"),
        (f"OR({','.join(amber)})", "7A4A00", "FFE29A"),
        (f'EXACT(A1,"{checks.PASS}")', "006100", "C6EFCE"),
    ):
        fill = PatternFill("solid", bgColor=paper)
        rule = FormulaRule([test], font=Font(color=ink, b=True), fill=fill)  # type: ignore[no-untyped-call]
        sheet.conditional_formatting.add(cells, rule)


def _starts(words: str) -> str:
    return f'EXACT(LEFT(A1,{len(words)}),"{words}")'
