"""The rollup workbook, which is also the rollup template and a model."""
