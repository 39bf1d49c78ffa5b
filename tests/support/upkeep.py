"""Seeded random models on which the rollup and the simulator part, and the long simulation that judges an estimate."""

import random
from dataclasses import replace

from xlavail.analysis.rollup import roll_up
from xlavail.model.system import Crew, Function, Item, Model, SparePool
from xlavail.simulation import layout
from xlavail.simulation.batches import run_batches
from xlavail.simulation.plan import make_plan
from xlavail.simulation.results import Tallies

# What each family of models has, besides redundancy, delays and switchovers.
FAMILIES = {
    "Preventive work": {"pm"},
    "Wear and induced failures": {"pm", "wear"},
    "Pools": {"pool"},
    "Pools with no resupply": {"pool", "finite"},
    "Queues": {"crew"},
    "Shifts": {"crew", "shift"},
    "Crews and preventive work": {"crew", "shift", "pm"},
    "Setup and backlog": {"crew", "shift", "backlog"},
    "All but backlog, together": {"pm", "wear", "pool", "crew", "shift"},
}


def random_model(family, seed):
    rng, has = random.Random(f"{family} {seed}"), FAMILIES[family]
    crews = tuple(_crew(rng, has, name) for name in "XY"[: rng.choice([1, 1, 2])]) if "crew" in has else ()
    pools = tuple(_pool(rng, has, name) for name in "PQ"[: rng.choice([1, 1, 2])]) if "pool" in has else ()
    items, parts = [], []
    for _ in range(rng.choice([1, 1, 2, 3, 5])):
        rows = [_item(rng, has, f"U{len(items)}", crews, pools)]
        if rng.random() < 0.3:
            rows = [replace(rows[0], total=1, required=1)]
            for number in range(1, rng.choice([2, 2, 3])):
                other = rows[0] if rng.random() < 0.6 else _item(rng, has, "", crews, pools)
                rows.append(replace(other, id=f"U{len(items) + number}", total=1, required=1))
        items += rows
        parts.append(f"KOFN({max(1, len(rows) - 1)}, {', '.join(row.id for row in rows)})")
    function = Function(name="F", logic=f"SERIES({', '.join(parts)})")
    return Model(items=tuple(items), functions=(function,), crews=crews, spares=pools)


def large_model(family, rows, has_logic):
    """With a crew for each 100 rows and a pool for each 200; in 20 series, or in one series of parallel pairs."""
    rng, has = random.Random(family), FAMILIES[family]
    crews = tuple(_crew(rng, has, f"C{number}") for number in range(rows // 100)) if "crew" in has else ()
    pools = tuple(_pool(rng, has, f"P{number}") for number in range(rows // 200)) if "pool" in has else ()
    items = [_item(rng, has, f"U{number}", crews, pools) for number in range(rows)]
    items = [replace(item, mtbf=300 * item.mtbf, mtbpm=item.mtbpm and 100 * item.mtbpm) for item in items]
    if has_logic:
        pairs = ", ".join(f"PARALLEL(U{number}, U{number + 1})" for number in range(0, rows, 2))
        functions = (Function(name="F", logic=f"SERIES({pairs})"),)
    else:
        items = [replace(item, functions=(f"F{number % 20}",)) for number, item in enumerate(items)]
        functions = tuple(Function(name=f"F{number}") for number in range(20))
    return Model(items=tuple(items), functions=functions, crews=crews, spares=pools)


def _item(rng, has, name, crews, pools):
    total, required = rng.choice(
        [(1, 1), (1, 1), (2, 2), (2, 1), (2, 1), (2, 1), (3, 2), (3, 1), (4, 3), (6, 4), (9, 8)]
    )
    item = Item(
        id=name,
        name=name,
        total=total,
        required=required,
        redundancy=rng.choice(["active", "standby"]),
        mtbf=10 ** rng.uniform(2.8, 4.2) * (3 if "finite" in has else 1),
        mttr=10 ** rng.uniform(0.2, 1.6),
        aldt=rng.choice([0, 0, 2, 24]),
        switchover=rng.choice([0, 0, 0.1, 0.5]),
        **rng.choice([{}, {}, {"repair": "lognormal", "repair_shape": rng.choice([0.5, 1])}, {"repair": "fixed"}]),
    )
    if "pm" in has and rng.random() < 0.7:
        item = replace(item, mtbpm=rng.choice([168, 500, 720, 720, 2190, 4380]), pm_time=rng.choice([1, 2, 4, 8]))
    if "wear" in has and rng.random() < 0.7:
        life, shape = rng.choice(
            [("weibull", 0.8), ("weibull", 1.5), ("weibull", 2), ("weibull", 3), ("lognormal", 0.7)]
        )
        item = replace(item, life=life, life_shape=shape, induced_by_maintenance=rng.choice([0, 0, 0.02, 0.1]))
    if crews:
        crew = rng.choice(crews)
        item = replace(
            item, crew=crew.name, crew_size=rng.choice([1, 1, crew.people]), priority=rng.choice([0, 0, 0, 1])
        )
    return replace(item, spare_pool=rng.choice(pools).name) if pools else item


def _crew(rng, has, name):
    crew = Crew(name=name, people=rng.choice([1, 1, 2, 3]))
    if "shift" in has and rng.random() < 0.8:
        crew = replace(crew, shift_start=8, shift_hours=rng.choice([8, 8, 12, 16]), days_per_week=rng.choice([5, 5, 7]))
    if "backlog" in has:
        crew = replace(crew, setup_time=rng.choice([0, 1, 2]), min_backlog=rng.choice([0, 8, 20]))
    return crew


def _pool(rng, has, name):
    if "finite" in has:
        return SparePool(name=name, stock=rng.choice([0, 1, 2, 3, 5, 8]))
    return SparePool(name=name, stock=rng.choice([0, 1, 1, 2, 3, 5]), lead_time=rng.choice([72, 336, 720, 2000]))


def simulated(model, events):
    """The first function's unavailability and its standard error: in the long run, or in a year with no resupply."""
    finite = any(pool.lead_time is None for pool in model.spares)
    plan = make_plan(model, 8760 if finite else 2_000_000, None)
    runs = max(10, int(events / plan.events))
    [totals] = run_batches(plan, 1, runs, runs, 1, None)
    tally = plan.state.functions["tally"][0] + layout.DOWNTIME
    return totals.mean[tally] / plan.hours, Tallies(plan, totals).error(tally) / plan.hours


def silent_opposites(model, down, error):
    """For requirements between the rollup and a simulated unavailability: whether no caution speaks of the verdict."""
    rolled = roll_up(model).functions["unavailability"][0]
    if abs(down - rolled) <= 3 * error:
        return []
    sure = down + 3 * error * (1 if rolled > down else -1)
    found = []
    for share in (0.1, 0.5, 0.9):
        function = replace(model.functions[0], required_availability=1 - rolled - share * (sure - rolled))
        cautions = roll_up(replace(model, functions=(function,))).cautions
        found.append(not any("the required" in note for note in cautions))
    return found
