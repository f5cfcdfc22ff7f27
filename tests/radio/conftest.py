from pathlib import Path

import pytest

from support import usrp


@pytest.fixture
def air(tmp_path, monkeypatch):
    """Works in a folder of its own, where no real radio's driver can be reached."""
    monkeypatch.chdir(tmp_path)
    # The root keeps the system's Soapy drivers, some of which search the network, from loading.
    for name in ("SOAPY_SDR_PLUGIN_PATH", "SOAPY_SDR_ROOT"):
        monkeypatch.setenv(name, str(tmp_path))
    usrp.install(monkeypatch)
    yield Path("air")
    usrp.close_all()
