import importlib
import io
import json
import multiprocessing
import shlex
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest.mock import patch

import pytest

from xlavail.cli.main import main


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def proposed(self):
        """The arguments of the command that a refusal ends with."""
        program, *arguments = shlex.split(self.err.splitlines()[-1])
        assert (self.status, program) == (2, "xlavail"), self.err
        return arguments

    def cautioned(self, *words):
        """Whether one caution in the JSON has all of `words`."""
        return any(all(word in text for word in words) for text in self.json["cautions"]) or pytest.fail(self.err)

    def refused(self, *words):
        """Whether the command ended as bad input should, with all of `words` in its message."""
        assert (self.status, self.out) == (2, "")
        return all(word in self.err for word in words) or pytest.fail(self.err)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command in an empty folder. A traceback would escape, and fail the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        out, err, status = io.StringIO(), io.StringIO(), 0
        with patch.object(sys, "argv", ["xlavail", *map(str, arguments)]), redirect_stdout(out), redirect_stderr(err):
            try:
                main()
            except SystemExit as stop:
                status = stop.code or 0
        return Run(status, out.getvalue(), err.getvalue())

    return run


@pytest.fixture(scope="module")
def windows():
    """Calls a function in a fresh process, in which xlwings runs its Windows code."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, initializer=importlib.import_module, initargs=["tests.support.windows"]) as pool:
        yield lambda function, *arguments: pool.submit(function, *arguments).result()
