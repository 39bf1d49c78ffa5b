"""Random models, and the answers that enumerating every state of their rows gives."""

import itertools
import math

import pandas as pd

AWKWARD_NAMES = [
    "=1+1",
    "@x",
    "A*",
    "A?",
    "AB",
    "<5",
    "a~b",
    "Kühlung",
    "1",
    "01",
    "it's",
    "_x0041_",
    "R&D <b>",
    "+",
    "TRUE",
]


def random_list(rng, rows=12):
    """Equipment and Functions tables with every rollup column, and names that a spreadsheet could misread."""
    names = rng.sample(AWKWARD_NAMES, rng.randint(1, 6))
    ids = rng.sample(AWKWARD_NAMES + [f"U{n}" for n in range(rows)], rows)

    def sometimes(value):
        return value if rng.random() < 0.5 else None

    equipment = []
    for position, identity in enumerate(ids):
        total, mtbf = rng.choice([1, 1, 2, 3, 6]), round(10 ** rng.uniform(2, 6), 2)
        equipment.append(
            {
                "ID": identity,
                "Function": "; ".join(
                    dict.fromkeys([names[position % len(names)], *rng.sample(names, rng.randint(0, 1))])
                ),
                "Total": total if total > 1 else sometimes(1),
                "Required": sometimes(rng.randint(1, total)),
                "Redundancy": sometimes(rng.choice(["active", "standby", "standby"])),
                **({"MTBF (h)": mtbf} if rng.random() < 0.7 else {"Failure rate (per hour)": round(1 / mtbf, 12)}),
                "MTTR (h)": rng.choice([0, 0.5, 4, 30]),
                "ALDT (h)": sometimes(6),
                "MTBPM (h)": sometimes(2500),
                "PM time (h)": sometimes(2),
                "Switchover (h)": sometimes(0.25),
                "Duty cycle": sometimes(round(rng.random(), 3)),
                "Induced rate (per hour)": sometimes(1e-5),
            }
        )
    functions = [
        {"Function": name, "Required availability": sometimes(rng.choice([0.9, 0.999])), "Max MDT (h)": sometimes(5)}
        for name in names
    ]
    return {"Equipment": pd.DataFrame(equipment), "Functions": pd.DataFrame(functions)}


def random_logic(rng, names, depth=3):
    """A name, or a count and a list of operands."""
    if depth == 0 or (depth < 3 and rng.random() < 0.3):
        return names.pop() if isinstance(names, list) else rng.choice(names)
    operands = [random_logic(rng, names, depth - 1) for _ in range(rng.randint(2, 4))]
    return rng.choice([1, len(operands), rng.randint(1, len(operands))]), operands


def as_text(logic, fails=False):
    if isinstance(logic, str):
        return logic
    required, operands = logic
    inner = ", ".join(as_text(operand, fails) for operand in operands)
    if required == len(operands):
        return f"{'OR' if fails else 'SERIES'}({inner})"
    if required == 1:
        return f"{'AND' if fails else 'PARALLEL'}({inner})"
    return f"ATLEAST({len(operands) - required + 1}, {inner})" if fails else f"KOFN({required}, {inner})"


def works(logic, failed):
    return logic not in failed if isinstance(logic, str) else sum(works(x, failed) for x in logic[1]) >= logic[0]


def subsets(names):
    return [frozenset(chosen) for size in range(len(names) + 1) for chosen in itertools.combinations(names, size)]


def state_chance(down, failed):
    return math.prod(chance if name in failed else 1 - chance for name, chance in down.items())


def chance_down(logic, down):
    return sum(state_chance(down, failed) for failed in subsets(down) if not works(logic, failed))


def minimal_cut_sets(logic, names):
    return {s for s in subsets(names) if not works(logic, s) and all(works(logic, s - {name}) for name in s)}


def logic_model(logic_text, mtbfs, mttr=1, column="Logic", **requirements):
    equipment = pd.DataFrame({"ID": list(mtbfs), "MTBF": list(mtbfs.values()), "MTTR": mttr})
    return {
        "Equipment": equipment,
        "Functions": pd.DataFrame([{"Function": "Top", column: logic_text, **requirements}]),
    }
