import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gr_scma import _native
from gr_scma.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def peers():
    folder = os.environ.get("SCMA_PEER_DATA", "")
    if not folder or not Path(folder).is_dir():
        pytest.skip("SCMA_PEER_DATA doesn't name a folder of other people's data")
    return Path(folder)


@pytest.fixture(params=_native.instruction_sets())
def instruction_set(request):
    _native.use_instruction_set(request.param)
    yield request.param
    _native.use_instruction_set(_native.instruction_sets()[0])


@pytest.fixture
def scma(capfd):
    """Runs a command line, checks its exit status, and returns what it printed."""

    def run(*words, status=0):
        try:
            actual = main([str(word) for word in words])
        except SystemExit as stop:
            actual = stop.code
        printed = capfd.readouterr()
        assert actual == status, printed.err
        return printed

    return run
