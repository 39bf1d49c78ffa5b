"""From results to workbooks: one module a workbook, over one writer."""
