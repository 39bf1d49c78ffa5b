"""The rollup workbook, which is plain, and the rollup template; and what the two share."""
