"""The one writer under every workbook.

A sheet is laid out from the top in blocks of cells that have names. A formula refers to those names, wherever they
stand in the book; on saving it gives both the text that the spreadsheet stores and the value saved beside it.
"""
