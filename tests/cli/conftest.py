import json
from dataclasses import dataclass

import pytest
from input.samples import TOWN

from footfall.cli import main


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def footfall(capfd):
    """Runs the command in this process."""

    def run(*arguments):
        status = main(list(map(str, arguments)))
        return Finished(status, *capfd.readouterr())

    return run


@pytest.fixture
def town():
    """The flags for the example town."""
    tables = [f"--{name}={TOWN / name}.csv" for name in ("zones", "sites", "competitors")]
    return [*tables, "--beta=0.8"]
