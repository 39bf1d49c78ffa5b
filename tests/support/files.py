"""Where the tests' data is."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
MODELS = DATA / "models"


def reference(name):
    with (DATA / "reference" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def sample(name):
    """Other projects' files are not ours to ship. XLAVAIL_SAMPLES names a folder that has them: see docs/testing.md."""
    path = Path(os.environ.get("XLAVAIL_SAMPLES", ROOT / "samples")) / name
    if not path.exists():
        pytest.skip(f"the sample {name} is not here; set XLAVAIL_SAMPLES")
    return path
