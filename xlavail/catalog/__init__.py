"""Each worksheet function, declared once."""
