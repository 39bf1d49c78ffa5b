"""Models whose mean unavailability over a run is known, from a Markov chain or a closed form."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

YEAR = 8760


@dataclass(frozen=True)
class Case:
    """With one model, `truth` is its unavailability. With two, it is the second's availability less the first's."""

    models: list[dict]
    truth: float
    hours: float = YEAR


def row(name, mtbf, mttr, **more):
    return {"ID": name, "MTBF": mtbf, "MTTR": mttr} | {key.replace("_", " "): value for key, value in more.items()}


def model(*rows, logic=None, required=None, **tables):
    logic = logic or f"SERIES({', '.join(each['ID'] for each in rows)})"
    functions = [{"Function": "F", "Logic": logic, "Required availability": required}]
    return {"Equipment": list(rows), "Functions": functions} | {name: [table] for name, table in tables.items()}


def frames(tables):
    return {name: pd.DataFrame(rows) for name, rows in tables.items()}


def chain(start, moves, is_down, hours=YEAR):
    """The mean share of `hours` that it is down. `moves` gives a state's next states, with their rates."""
    states, rates = [start], {}
    for state in states:
        for after, rate in moves(state):
            if rate:
                states += [after] * (after not in states)
                rates[states.index(state), states.index(after)] = rate
    generator = np.zeros((len(states) + 1,) * 2)
    for (before, after), rate in rates.items():
        generator[before, after] += rate * hours
        generator[before, before] -= rate * hours
    generator[:-1, -1] = [*map(is_down, states)]  # an extra column makes the exponential integrate
    return scipy.linalg.expm(generator)[0, -1]


def group(mtbf, mttr, total=1, required=1, people=math.inf, standby=False, hours=YEAR):
    def moves(out):
        running = min(total - out, required) if standby else total - out
        return [(out + 1, running / mtbf), (out - 1, min(out, people) / mttr)]

    return chain(0, moves, lambda out: total - out < required, hours)


def in_series(*shares):
    return 1 - math.prod(1 - share for share in shares)


def fixed_stock(mtbf, mttr, stock, total=1, required=1):
    """A state is the spares left, the units under repair, and those for which there was no spare."""

    def moves(state):
        left, mending, lost = state
        failed = (left - 1, mending + 1, lost) if left else (0, mending, lost + 1)
        return [(failed, (total - mending - lost) / mtbf), ((left, mending - 1, lost), mending / mttr)]

    return chain((stock, 0, 0), moves, lambda state: total - sum(state[1:]) < required)


def resupplied(mtbf, stock, lead_time, total, hours):
    """Of units in parallel, mended at once. Until the first order arrives, orders only add up. From then on they are
    taken to have their long-run distribution, which is that of a birth-and-death chain for any lead time."""
    rates = [min(total, total + stock - orders) / mtbf for orders in range(stock + total + 1)]
    early = chain(0, lambda orders: [(orders + 1, rates[orders])], lambda orders: not rates[orders], lead_time)
    weights = np.cumprod([1, *(rate * lead_time / orders for orders, rate in enumerate(rates[:-1], 1))])
    return (early * lead_time + weights[-1] / weights.sum() * (hours - lead_time)) / hours


def behind_a_long_job(mtbf, mttr, long_mtbf, long_mttr):
    """One crew, and a unit that the function does not need. A state is the queue."""
    failing, mending = {"A": 1 / mtbf, "B": 1 / long_mtbf}, {"A": 1 / mttr, "B": 1 / long_mttr}

    def moves(queue):
        joining = [(queue + unit, rate) for unit, rate in failing.items() if unit not in queue]
        return joining + [(queue[1:], mending[unit]) for unit in queue[:1]]

    return chain("", moves, lambda queue: "A" in queue)


def lognormal_repairs(mtbf, mttr, sigma):
    """To the first order in the unavailability."""
    survival = scipy.stats.lognorm(sigma, scale=mttr * math.exp(-(sigma**2) / 2)).sf
    breaks = np.geomspace(0.01, YEAR, 20)[:-1]
    return scipy.integrate.quad(lambda x: (1 - x / YEAR) * survival(x), 0, YEAR, points=breaks, limit=200)[0] / mtbf


def weekends(mtbf):
    """A unit that is mended at once on weekdays, over whole weeks."""
    return (48 + mtbf * math.expm1(-48 / mtbf)) / 168


def pump(stock, mttr=0.5, required=None):
    return model(row("Pump", 1e4, mttr, Spare_pool="P"), required=required, Spares={"Pool": "P", "Stock": stock})


def two_jobs(people):
    rows = row("A", 2000, 0.1, Crew="C"), row("B", 1e7, 1000, Crew="C")
    return model(*rows, logic="A", Crews={"Crew": "C", "People": people})


def redundant(mtbf, mttr, total, required=1, **more):
    return row("G", mtbf, mttr, Total=total, Required=required, **more)


BLIPS, DECADE, CREW = row("Blips", 5000, 0.01), 10 * YEAR, {"Crew": "C"}
A, B, C = (row(name, 30_000, 0.5, Spare_pool="P") for name in "ABC")
LEFT, RIGHT = (row(name, 20_000, 0, Spare_pool="P") for name in ("Left", "Right"))

CASES = {
    "One unit, three nines": Case([model(row("A", 4000, 4))], group(4000, 4)),
    "A pair, five nines": Case([model(redundant(3000, 10, 2))], group(3000, 10, 2)),
    "Standby, six nines": Case([model(redundant(7000, 10, 2, Redundancy="standby"))], group(7000, 10, 2, standby=True)),
    "A pair, seven nines": Case([model(redundant(10_000, 3, 2))], group(10_000, 3, 2)),
    "A rare, long failure": Case(
        [model(row("A", 1000, 0.2), row("B", 1e7, 4000))], in_series(group(1000, 0.2), group(1e7, 4000))
    ),
    "A rare, long cut set": Case(
        [model(BLIPS, row("B", 3e5, 500), row("C", 3e5, 500), logic="SERIES(Blips, PARALLEL(B, C))")],
        in_series(group(5000, 0.01), group(3e5, 500, 2)),
    ),
    "Lognormal repairs, σ = 2.5": Case(
        [model(row("A", 50_000, 5, Repair="lognormal", Repair_shape=2.5))], lognormal_repairs(50_000, 5, 2.5)
    ),
    "5 spares, no resupply": Case([pump(5)], fixed_stock(1e4, 0.5, 5)),
    "9 spares, no resupply": Case([pump(9)], fixed_stock(1e4, 0.5, 9)),
    "Three rows share 5 spares": Case(
        [model(A, B, C, Spares={"Pool": "P", "Stock": 5})], fixed_stock(30_000, 0.5, 5, total=3, required=3)
    ),
    "Two of three rows, sharing 4 spares": Case(
        [model(BLIPS, A, B, C, logic="SERIES(Blips, KOFN(2, A, B, C))", Spares={"Pool": "P", "Stock": 4})],
        in_series(group(5000, 0.01), fixed_stock(30_000, 0.5, 4, total=3, required=2)),
    ),
    "4 spares, resupplied": Case(
        [model(BLIPS, row("A", 1e4, 0, Spare_pool="P"), Spares={"Pool": "P", "Stock": 4, "Lead time": 2000})],
        in_series(group(5000, 0.01, hours=DECADE), resupplied(1e4, 4, 2000, 1, DECADE)),
        DECADE,
    ),
    "Parallel rows share 3 spares, resupplied": Case(
        [
            model(
                *(BLIPS, LEFT, RIGHT),
                logic="SERIES(Blips, PARALLEL(Left, Right))",
                Spares={"Pool": "P", "Stock": 3, "Lead time": 2500},
            )
        ],
        in_series(group(5000, 0.01, hours=DECADE), resupplied(20_000, 3, 2500, 2, DECADE)),
        DECADE,
    ),
    "Three units, one crew": Case([model(redundant(5000, 40, 3, Crew="C"), Crews=CREW)], group(5000, 40, 3, people=1)),
    "A long queue: 4 of 12 units, one crew": Case(
        [model(BLIPS, redundant(15_000, 500, 12, 4, Crew="C"), Crews=CREW)],
        in_series(group(5000, 0.01), group(15_000, 500, 12, 4, people=1)),
    ),
    "A rare, long job holds up the crew": Case([two_jobs(1)], behind_a_long_job(2000, 0.1, 1e7, 1000)),
    "A rare wait for Monday": Case(
        [model(BLIPS, row("A", 3e6, 0, Crew="C"), Crews=CREW | {"Days per week": 5})],
        in_series(group(5000, 0.01, hours=52 * 168), weekends(3e6)),
        52 * 168,
    ),
    "Difference: 9 spares for 5": Case([pump(5), pump(9)], fixed_stock(1e4, 0.5, 5) - fixed_stock(1e4, 0.5, 9)),
    "Difference: faster repair, same 5 spares": Case(
        [pump(5), pump(5, 0.45)], fixed_stock(1e4, 0.5, 5) - fixed_stock(1e4, 0.45, 5)
    ),
    "Difference: 1% more MTBF": Case(
        [model(row("A", 1e5, 10)), model(row("A", 1.01e5, 10))], group(1e5, 10) - group(1.01e5, 10)
    ),
    "Difference: a third unit": Case(
        [model(BLIPS, redundant(1e5, 100, 2)), model(BLIPS, redundant(1e5, 100, 3))],
        group(1e5, 100, 2) - group(1e5, 100, 3),
    ),
    "Difference: a second person": Case(
        [two_jobs(1), two_jobs(2)], behind_a_long_job(2000, 0.1, 1e7, 1000) - group(2000, 0.1)
    ),
}
