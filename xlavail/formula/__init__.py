"""Spreadsheet formulas over names instead of addresses: parsed once, then written for a host or evaluated."""
