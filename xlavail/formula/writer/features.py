"""What a sheet has besides its cells: sizes, merges, validation, highlighting, charts, protection and print set-up."""

import math
from functools import partial
from typing import Any

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import Outline, PageSetupProperties

from xlavail.formula.native import inside
from xlavail.formula.writer import charts, references, styles
from xlavail.formula.writer.blocks import Accepts, Block, address
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.sheet import Sheet
from xlavail.formula.writer.sizes import Sizes

_WIDEST_PORTRAIT = 135  # characters; somewhat more for a tall sheet
_ROWS_TO_A_PAGE = {"portrait": 85, "landscape": 55}


def add_features(worksheet: Any, book: Book, sheet: Sheet, sizes: Sizes) -> None:
    for column, width in enumerate(sizes.widths, 1):
        worksheet.column_dimensions[get_column_letter(column)].width = math.ceil(width)
    for block in sheet.blocks:
        area = address(block.top, block.left, block.height, block.width * sizes.span(block))
        if block.merged or sizes.span(block) > 1:
            worksheet.merged_cells.add(area)
        for formula, look in reversed(block.highlights):
            worksheet.conditional_formatting.add(
                area, styles.highlight_rule(references.condition(book, block, formula), look)
            )
        if block.accepts:
            worksheet.add_data_validation(_validation(book, block, block.accepts))
    for top, chart in sheet.charts:
        drawn = charts.draw(chart, partial(references.chart_range, book, sheet.name))
        drawn.anchor = TwoCellAnchor(
            None, AnchorMarker(0, 0, top), AnchorMarker(sizes.span(sheet.problem), 0, top + chart.rows)
        )
        worksheet.add_chart(drawn)
    worksheet.sheet_view.showGridLines = False
    worksheet.sheet_state = "hidden" if sheet.hidden else "visible"
    worksheet.freeze_panes = address(*sheet.frozen)
    if book.protected:
        worksheet.protection.sheet = True
        worksheet.protection.formatColumns = worksheet.protection.formatRows = False
    _set_up_printing(worksheet, sheet, sizes)
    if outline := sheet.outline:
        worksheet.sheet_properties.outlinePr = Outline(summaryBelow=False)
        worksheet.sheet_format.outlineLevelRow = max(outline.values())


def _validation(book: Book, block: Block, accepts: Accepts) -> DataValidation:
    rule = DataValidation(sqref=block.area, allow_blank=True, showInputMessage=True, showErrorMessage=not accepts.loose)
    rule.prompt = accepts.help or None
    if accepts.domain:
        rule.type, rule.formula1 = (
            "custom",
            references.condition(book, block, f"{inside(block.name, accepts.domain)}=1"),
        )
        rule.error = f"This must be {accepts.domain}."
    elif accepts.choices or accepts.among:
        rule.type, rule.formula1 = "list", accepts.among or f'"{",".join(accepts.choices)}"'
        rule.error = "Choose from the list."
    return rule


def _set_up_printing(worksheet: Any, sheet: Sheet, sizes: Sizes) -> None:
    rows = sheet.printed_rows or sheet.row
    widths = sizes.widths[: sheet.printed_columns or None]
    orientation = "portrait" if sum(widths) <= max(_WIDEST_PORTRAIT, min(170, 3 * rows)) else "landscape"
    worksheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    worksheet.page_setup.orientation, worksheet.page_setup.fitToWidth = orientation, 1
    worksheet.page_setup.fitToHeight = int(rows <= _ROWS_TO_A_PAGE[orientation])
    worksheet.page_margins.left = worksheet.page_margins.right = 0.5
    worksheet.page_margins.top = worksheet.page_margins.bottom = 0.7
    worksheet.page_margins.footer = 0.3
    worksheet.oddFooter.left.text, worksheet.oddFooter.right.text = "&F: &A", "Page &P of &N"
    if sheet.printed_rows:
        worksheet.print_area = address(0, 0, sheet.printed_rows, len(widths))
    if sheet.frozen[0] > 1:
        worksheet.print_title_rows = f"{sheet.frozen[0]}:{sheet.frozen[0]}"
