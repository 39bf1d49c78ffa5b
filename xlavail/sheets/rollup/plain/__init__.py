"""The workbook that `xlavail rollup` writes. Its structure is known, so each formula is short and fits its item."""
