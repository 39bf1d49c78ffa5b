"""The commands that simulate."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Unpack

from xlavail.analysis.comparison import Comparison, compare_models
from xlavail.api.saving import saver
from xlavail.errors import InputError
from xlavail.output import PathLike, check_output, write_file
from xlavail.readers.grid import Reading
from xlavail.readers.models import read_model
from xlavail.readers.sources import Input
from xlavail.readers.studies import Quantity, read_flags
from xlavail.sheets.comparison import comparison_book
from xlavail.sheets.reports import flags
from xlavail.sheets.simulation import simulation_book
from xlavail.simulation.comparison import add_simulation
from xlavail.simulation.results import Simulation
from xlavail.simulation.runner import prepare, simulate_model
from xlavail.simulation.settings import FIGURES, Settings
from xlavail.simulation.tracing import trace_csv


def simulate(
    model: Input,
    *,
    hours: Quantity,
    runs: Quantity = None,
    precision: Quantity = None,
    budget: Quantity = None,
    seed: Quantity = None,
    workers: Quantity = None,
    scheduler: str | None = None,
    trace: PathLike | None = None,
    aldt: Quantity = None,
    output: PathLike | None = None,
    progress: Callable[[float], None] | None = None,
    **reading: Unpack[Reading],
) -> Simulation:
    """Simulate `runs` periods of `hours` each; or, up to that many, until each interval is within ± `precision`.

    `trace` names a CSV file for the first run's events. `progress` is called with the share that is done.
    """
    save = saver(output, model)
    trace_path = None if trace is None else check_output(trace, ".csv", [model])
    given = {"hours": hours, "runs": runs, "precision": precision, "budget": budget, "seed": seed, "workers": workers}
    settings = Settings(**read_flags(FIGURES, given), scheduler=scheduler, progress=progress)
    system = read_model(model, reading, aldt)
    traced = trace_csv(system, prepare(system, settings)[0], settings.seed) if trace_path else b""
    result = simulate_model(system, settings)
    options = flags(hours=result.hours, runs=result.runs, seed=result.seed, budget=result.budget, aldt=aldt)
    save(lambda: simulation_book(result, ["simulate", system.name or "MODEL", *options]))
    if trace_path:
        write_file(trace_path, traced)
    return result


def compare(
    models: "Iterable[Input] | Mapping[str, Input]",
    *,
    simulate: bool = False,
    hours: Quantity = None,
    runs: Quantity = None,
    seed: Quantity = None,
    workers: Quantity = None,
    scheduler: str | None = None,
    aldt: Quantity = None,
    output: PathLike | None = None,
    progress: Callable[[float], None] | None = None,
    **reading: Unpack[Reading],
) -> Comparison:
    """Set alternatives side by side, against the first. A dict gives them their names."""
    named = (
        dict(models) if isinstance(models, Mapping) else _named([models] if isinstance(models, str) else list(models))
    )
    if len(named) < 2:
        raise InputError("Give at least two models to compare.")
    save = saver(output, *named.values())
    given = {"hours": hours, "runs": runs, "seed": seed, "workers": workers}
    if not simulate and (unused := flags(**given, scheduler=scheduler)):
        raise InputError(f"{unused[0]} needs --simulate.")
    settings = Settings(**read_flags(FIGURES, given), scheduler=scheduler, progress=progress) if simulate else None
    systems = {name: read_model(model, reading, aldt) for name, model in named.items()}
    result = compare_models(systems, simulated=simulate)
    if settings:
        result = add_simulation(result, systems, settings)
    options = ["--simulate"] * simulate + flags(hours=result.hours, runs=result.runs, seed=result.seed, aldt=aldt)
    save(
        lambda: comparison_book(result, ["compare", *(system.name or "MODEL" for system in systems.values()), *options])
    )
    return result


def _named(models: list[Input]) -> dict[str, Input]:
    """By their files' names, with as much of the path as tells them apart."""
    paths = [
        Path(m).resolve() if isinstance(m, str | os.PathLike) else Path(f"Model {n}") for n, m in enumerate(models, 1)
    ]
    for names in (
        [path.name if path.is_dir() else path.stem for path in paths],
        ["/".join(path.parts[-2:]) for path in paths],
        [f"{number}: {path.name}" for number, path in enumerate(paths, 1)],
    ):
        if len(set(names)) == len(names):
            break
    return dict(zip(names, models, strict=True))
