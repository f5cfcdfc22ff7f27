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
SYSTEM_TOOLS = {"xvfb-run": "xvfb", str(itpp.HEADERS): "libitpp-dev"}
# Only ./run test all installs these programs and modules.
LARGE_TOOLS = {"octave", "jupyterlab", "nbclient", "nbformat"}


def pytest_configure(config):
    """Leaves the slow tests out, unless the command line itself says which tests to run."""
    has_paths = config.args_source is pytest.Config.ArgsSource.ARGS
    has_filter = any(config.getoption(name, None) for name in ("keyword", "markexpr", "lf"))
    if not has_paths and not has_filter:
        config.option.markexpr = "not slow"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Skips a test whose tool is missing.

    A quick test that needs a large tool fails instead, since neither suite would run it.
    """
    try:
        return (yield)
    except (FileNotFoundError, ModuleNotFoundError) as error:
        tool = error.name if isinstance(error, ModuleNotFoundError) else error.filename
        if tool in SYSTEM_TOOLS:
            pytest.skip(f"needs {tool}, from the system's {SYSTEM_TOOLS[tool]}")
        if tool not in LARGE_TOOLS:
            raise
        if not item.get_closest_marker("slow"):
            pytest.fail(f"needs {tool}, which the quick suite lacks: mark it with pytest.mark.slow")
        pytest.skip(f"needs {tool}, which ./run test all installs")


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
