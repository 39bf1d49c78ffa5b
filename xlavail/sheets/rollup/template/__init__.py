"""The rollup template, in which rows can be added with no Python. Every formula serves any item."""
