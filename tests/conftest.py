import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gr_scma import _native
from gr_scma.cli.main import main
from support import itpp

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# On Debian, ./run test installs these. In conda it has no apt, and uses them where they exist.
SYSTEM_TOOLS = {"xvfb-run": "xvfb", "octave": "octave", str(itpp.HEADERS): "libitpp-dev"}


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except FileNotFoundError as error:
        if error.filename not in SYSTEM_TOOLS:
            raise
        pytest.skip(f"needs {error.filename}, from the system's {SYSTEM_TOOLS[error.filename]}")


pytest_runtest_setup = pytest_runtest_call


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


@pytest.fixture
def air(tmp_path, monkeypatch):
    """Works in a folder of its own, where no real radio's driver can be reached."""
    from support import usrp  # It imports GNU Radio, which the core's tests do without.

    monkeypatch.chdir(tmp_path)
    # The root keeps the system's Soapy drivers, some of which search the network, from loading.
    for name in ("SOAPY_SDR_PLUGIN_PATH", "SOAPY_SDR_ROOT"):
        monkeypatch.setenv(name, str(tmp_path))
    usrp.install(monkeypatch)
    yield Path("air")
    usrp.close_all()
