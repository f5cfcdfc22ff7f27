"""The radio examples, on virtual radios."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("air")
COMMON = Path(__file__).parents[2] / "common"
TUNED = {"freq": 915e6, "gain": 0}
VIRTUAL = "virtual,air=air,patient=1,model="


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    names = [
        f"{kind}_{end}" for kind in ("soapy", "uhd_uplink") for end in ("receiver", "transmitter")
    ]
    command = [Path(sys.executable).with_name("scma"), "grc", "--compile", *names]
    subprocess.run(command, cwd=folder, env=os.environ | {"HOME": str(folder)}, check=True)
    return folder


def run(compiled, kind, receiver, transmitter, users):
    ends = {"receiver": receiver, "transmitter": transmitter}
    scripts = {str(compiled / f"scma_{kind}_{end}.py"): own for end, own in ends.items()}
    command = [
        sys.executable,
        "-m",
        "support.run_radio_examples",
        *map(json.dumps, (scripts, users)),
    ]
    environment = os.environ | {"PYTHONPATH": str(COMMON), "HOME": str(compiled)}
    return subprocess.run(
        ["xvfb-run", "-a", *command], env=environment, capture_output=True, text=True, timeout=200
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "receiver", "transmitter", "users"),
    [
        (
            "soapy",
            {"driver": VIRTUAL + "rtlsdr,ppm=-20"},
            TUNED | {"driver": VIRTUAL + "hackrf,ppm=20"},
            [0, 1, 2, 3, 4, 5],
        ),
        ("uhd_uplink", {}, TUNED | {"user": 3}, [3]),
    ],
    ids=["soapy", "uhd"],
)
def test_packets_cross(compiled, kind, receiver, transmitter, users):
    done = run(compiled, kind, receiver, transmitter, users)
    assert done.returncode == 0, done.stderr
    rates = json.loads(done.stdout.splitlines()[-1])
    assert [user for user, rate in enumerate(rates) if rate] == users


@pytest.mark.slow
def test_a_pluto_hears_nothing_unless_the_examples_set_its_filter(compiled, tmp_path):
    receiver = {"driver": VIRTUAL + "plutosdr,noise=-50", "antenna": "A_BALANCED"}  # SNR 8 dB
    transmitter = TUNED | {"driver": VIRTUAL + "bladerf", "antenna": "TX"}
    done = run(compiled, "soapy", receiver, transmitter, [0, 1, 2, 3, 4, 5])
    assert all(json.loads(done.stdout.splitlines()[-1])), done.stderr
    assert "filter" not in done.stderr

    # This is what GRC writes for a block whose bandwidth is left alone.
    for script in compiled.glob("scma_soapy_*.py"):
        text, count = re.subn(r"set_bandwidth\(0, .*", "set_bandwidth(0, 0)", script.read_text())
        assert count
        (tmp_path / script.name).write_text(text)
    done = run(tmp_path, "soapy", receiver, transmitter, [])
    assert not any(json.loads(done.stdout.splitlines()[-1]))
    assert "filter is 200 kHz wide, and cuts the 1.5 MHz" in done.stderr


@pytest.mark.slow
def test_a_frequency_that_the_radio_clipped_stops_the_example(compiled, air):
    done = run(compiled, "uhd_uplink", {}, {"freq": 27e6, "gain": 0}, [0])
    assert done.returncode == 2
    assert "freq is 27 MHz, but the radio is at 50 MHz" in done.stderr
    assert not [*air.glob("*")]
