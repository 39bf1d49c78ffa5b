"""Random breakdowns, the same systems written as Logic, and their answers by enumeration."""

import itertools

import pandas as pd

from tests.support.models import as_text


def random_breakdown(rng, levels=3, most_children=3, figures=None):
    """Rows from the top down, in the order of the tree. `figures` makes an item's own cells."""
    rows, numbers = [], itertools.count(1)

    def add(parent, level, whole=False):
        row = {"ID": f"N{next(numbers)}", "Parent": parent, "Level": level}
        rows.append(row)
        if level == levels or not (whole or rng.random() < 0.45):
            row |= figures(rng) if figures else {"MTBF": round(10 ** rng.uniform(1.3, 3)), "MTTR": rng.randint(1, 9)}
            return
        count, copies = rng.randint(1 + (level == 0), most_children), rng.choice([1, 1, 1, 2, 3]) if level else 1
        row["Children needed"] = rng.choice([None, None, 1, rng.randint(max(1, count - 3), count)])
        row |= {"Total": copies, "Required": rng.randint(1, copies)} if copies > 1 else {}
        for number in range(count):
            add(row["ID"], level + 1, whole=whole and not number)

    add(None, 0, whole=True)
    return pd.DataFrame(rows)


def every_figure(rng):
    def sometimes(value):
        return value if rng.random() < 0.4 else None

    total = rng.choice([1, 1, 1, 2, 3])
    return {
        "Total": total,
        "Required": rng.randint(1, total),
        "Redundancy": sometimes("standby") if total == 3 else None,
        "MTBF": round(10 ** rng.uniform(2, 3.3)),
        "MTTR": rng.choice([0.2, 1, 6, 20]),
        "ALDT": sometimes(rng.choice([0.25, 4])),
        "MTBPM": sometimes(900),
        "Switchover": sometimes(0.25),
        "Duty cycle": sometimes(0.6),
    }


def written_out(rows):
    """Each assembly's logic as `tests.support.models` has it, with every copy spelt out; and its items."""
    records, logic, items = rows.astype(object).where(rows.notna(), None).to_dict("records"), {}, {}

    def spell(row, mark):
        if not (children := [child for child in records if child["Parent"] == row["ID"]]):
            items[row["ID"] + mark] = row | {"ID": row["ID"] + mark}
            return row["ID"] + mark
        copies = [
            (int(row["Children needed"] or len(children)), [spell(child, f"{mark}c{n}") for child in children])
            for n in range(int(row.get("Total") or 1))
        ]
        found = int(row.get("Required") or len(copies)), copies
        logic.setdefault(row["ID"], found)
        return found

    spell(records[0], "")
    return logic, items


def as_logic(rows):
    logic, items = written_out(rows)
    equipment = pd.DataFrame(items.values()).drop(columns=["Parent", "Level", "Children needed"])
    return {
        "Equipment": equipment,
        "Functions": pd.DataFrame({"Function": [*logic], "Logic": map(as_text, logic.values())}),
    }
