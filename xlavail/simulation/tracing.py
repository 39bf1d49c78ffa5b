"""The first run's events as a CSV file, for an analyst to follow by hand."""

import csv
import io

import numpy as np

from xlavail.errors import LimitError
from xlavail.model.system import Model
from xlavail.simulation import layout
from xlavail.simulation.batches import run_batch
from xlavail.simulation.plan import Plan

MOST_LINES = 1_000_000
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_EVENT_WORDS = {
    layout.REPAIR: "repair under way",
    layout.PREVENTIVE: "preventive maintenance under way",
    layout.AWAITING_CREW: "waits for its crew",
    layout.AWAITING_SPARE: "waits for a spare",
    layout.DELAY: "waits out its delay",
    layout.UP: "up",
    layout.FAILS: "fails",
    layout.DUE: "taken out for preventive maintenance",
    layout.TAKES_OVER: "takes over",
    layout.SWITCHED: "switchover done",
    layout.CALLED: "shift called",
    layout.STOOD_DOWN: "shift ends",
    layout.FUNCTION_IS: "down",
    layout.FUNCTION_IS + 1: "up, zero fault tolerant",
    layout.FUNCTION_IS + 2: "up",
}


def trace_csv(model: Model, plan: Plan, seed: int) -> bytes:
    state = layout.copied(plan.state)._replace(trace=np.zeros(MOST_LINES, layout.EVENT))
    if plan.events < MOST_LINES:
        run_batch(state, seed, 0, 1)
    lines = int(state.clock["traced"][0])
    if max(lines, plan.events) >= MOST_LINES:
        raise LimitError(f"--trace: a run has more than {MOST_LINES:,} events to list. Ask for fewer hours.")
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["Hours", "Week", "Day", "Time", "Kind", "Name", "Unit", "Event"])
    for time, event, subject in state.trace[:lines].tolist():
        days, minutes = divmod(int(time * 60 + 1e-6), 24 * 60)
        kind, name, unit = _subject(model, state, event, subject)
        clock = f"{minutes // 60:02}:{minutes % 60:02}"
        name = "'" + name if name[0] in "=+-@" else name  # or a spreadsheet would take it for a formula
        writer.writerow([f"{time:.12g}", days // 7 + 1, _DAYS[days % 7], clock, kind, name, unit, _EVENT_WORDS[event]])
    return text.getvalue().encode("utf-8-sig")


def _subject(model: Model, state: layout.State, event: int, subject: int) -> tuple[str, str, int | None]:
    if event >= layout.FUNCTION_IS:
        return "function", model.functions[subject].name, None
    if event in (layout.CALLED, layout.STOOD_DOWN):
        return "crew", model.crews[subject].name, None
    if event == layout.SWITCHED:
        return "row", model.items[subject].id, None
    row = state.units["row"][subject]
    return "unit", model.items[row].id, int(subject - state.rows["first"][row] + 1)
