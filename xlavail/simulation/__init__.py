"""Operational availability by discrete events: model, to arrays, to a compiled event loop, to results."""
