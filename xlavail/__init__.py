"""Availability engineering inside the spreadsheet."""

__version__ = "1.0.0"
