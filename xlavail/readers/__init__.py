"""People's files, to tables, to a model."""
