"""Delay profiles, as people save them."""

import numpy as np
import pytest

from gr_scma.formats import delay_profile
from gr_scma.phy.channels.profiles import load_profile

TAPS = [(0, 0), (30e-9, -10), (2510e-9, -20)]


@pytest.mark.parametrize(
    "content",
    [
        "0,0\n30e-9,-10\n2.51e-6,-20",
        "# Power delay profile of the hall\n0 0 # direct\n\n3E-8   -10\n2.51e-6 -20\n",
        "Power delay profile\n0 0\n3e-8 -10\n2.51e-6 -20\n",
        "delay (ns),power (dB)\r\n0,0\r\n30,-10\r\n2510,\u221220\r\n,\r\n",
        "power_dB\tdelay_us\n0\t0\n-10\t0.03\n-20\t2.51\n".encode("utf-16"),
        "Hall 3;\nDelay [µs];Power [dBm]\n0;0\n0,03;-10,0\n2,51;-20\n".encode("cp1252"),
        "# delay_ns power_linear\n0 1\n30 0.1\n2510 0.01\n",
        "% delays in ns, powers in mW\n0 1\n30 0.1\n2510 0.01\n",
        "Excess tap delay [ns] Relative power [dB]\n0 0\n30 -10\n2510 -20\n",
        "tap delay (ns) power (dB)\n1 0 0\n2 30 -10\n3 2510 -20\n",
        "Tap #,Delay in ns,Power in dB,Fading\n1,0,0,Rayleigh\n2,30,-10,Rayleigh\n3,2510,-20,\n",
        ',"delayNs","pathGaindB"\n0,0,0\n1,30,-10\n2,2510,-20\n',
        "```\n|delay [ns]|power [dB]|\n|--|--|\n|0|0|\n|30|-10|\n|2510|-20|\n```\n",
        "delay,power\nns,dB\n0,0\n30,-10\n2510,-20\n",
        f"tau_ms,amplitude\n0,1\n3e-5,{0.1**0.5}\n2.51e-3,0.1\n",
    ],
)
def test_spellings_of_one_profile(tmp_path, content):
    path = tmp_path / "taps.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    np.testing.assert_allclose(delay_profile.read(path), TAPS, rtol=1e-12)
    assert load_profile(path).table == load_profile(TAPS).table


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,0\n30,-1.5\n2510,-16.9\n", "2510 s is too long.*delay_ns,power_dB"),
        ("delay,power\n0,0\n30,-1.5\n", "30 s is too long"),
        ("0,0\n-3,1e-6\n", "negative.*before the powers"),
        ("1,0,0\n2,1e-6,-3\n", "3 wide"),
        ("a,b\n0,0\n1e-6,-3\n", "line 1 doesn't name"),
        ("delay,power 1,power 2\n0,0,0\n1e-6,-3,-4\n", "line 1 doesn't name"),
        ("0,0\n1e-6\n2e-6,-3\n", "line 2, cell 2: a number is missing"),
        ("0,0\nlate,weak\n2e-6,-3\n", "line 2, cell 2: 'weak'"),
        ("0,0\n1e-6,1+2j\n", "line 2, cell 2: the number must be real"),
        ("delay,power_linear\n0,0\n1e-6,-3\n", "power_dB"),
        ("delay,gain_linear\n0,1\n1e-6,0.5\n", "ambiguous"),
        ("delay,power_linear\n0,0\n", "taps with power, not 0"),
        ("delay,power\nn/a,0\n1e-6,-3\n", "line 2, cell 1: 'n/a'"),
        ("0,0\n#DIV/0!,-1\n1e-6,-3\n", "line 2, cell 1: '#DIV/0!'"),
        ("", "no rows"),
        ("PK\3\4\1\2", "CSV"),
    ],
)
def test_bad_files_are_refused_with_their_name(tmp_path, text, message):
    (path := tmp_path / "taps.csv").write_text(text)
    with pytest.raises(ValueError, match=rf"taps\.csv: .*{message}"):
        load_profile(path)


def test_powers_that_look_linear_are_decibels_with_a_warning(tmp_path):
    (path := tmp_path / "taps.csv").write_text("0,1\n1e-6,0.5\n")
    with pytest.warns(UserWarning, match="power_linear"):
        assert delay_profile.read(path)[:, 1].tolist() == [1, 0.5]
