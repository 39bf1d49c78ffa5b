"""Where the tests' data is."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
CASES = DATA / "cases"
MODELS = DATA / "models"


def reference(name):
    with (DATA / "reference" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def find_sample(name):
    """Other projects' files are not ours to ship. docs/architecture.md says where they go."""
    folder = os.environ.get("XLAVAIL_SAMPLES")
    return Path(folder, name) if folder and Path(folder, name).exists() else None


def sample(name):
    return find_sample(name) or pytest.skip(f"{name} is another project's file, and is not under XLAVAIL_SAMPLES")
