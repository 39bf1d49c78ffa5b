"""Fault trees in the Open-PSA format, as models."""

from xml.etree import ElementTree

import pandas as pd


def tree_model(path):
    """The model and the name of its top gate. A basic event of probability p is a row with MTTR 1 and MTBF (1-p)/p."""
    root = ElementTree.parse(path).getroot()
    chances = {event.get("name"): float(event[0].get("value")) for event in root.iter("define-basic-event")}
    gates = {}
    for gate in root.iter("define-gate"):
        operands = [operand.get("name") for operand in gate[0]] or [gate[0].get("name")]
        word = {"and": "AND(", "atleast": f"ATLEAST({gate[0].get('min')}, "}.get(gate[0].tag, "OR(")
        gates[gate.get("name")] = f"{word}{', '.join(operands)})"
    (top,) = set(gates) - {use.get("name") for use in root.iter("gate")}
    equipment = pd.DataFrame({"ID": list(chances), "MTBF": [(1 - p) / p for p in chances.values()], "MTTR": 1})
    return {
        "Equipment": equipment,
        "Functions": pd.DataFrame({"Function": list(gates), "Fails when": list(gates.values())}),
    }, top
