"""Where the tests' data is."""

import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
MODELS = DATA / "models"


def reference(name):
    with (DATA / "reference" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def find_sample(name):
    """Other projects' files are not ours to ship. docs/architecture.md says where they go."""
    return next(ROOT.parent.glob(f"*/samples/{name}"), None)


def sample(name):
    return find_sample(name) or pytest.skip(f"samples/{name} is another project's file, and is not here")
