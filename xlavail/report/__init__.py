"""A result as people see it: declared once, and rendered for the terminal and as plain-value sheets."""
