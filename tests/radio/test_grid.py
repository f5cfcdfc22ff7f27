import dataclasses
import itertools
import json
from pathlib import Path

import numpy as np
import pytest

from gr_scma.phy.grid import place_blocks
from gr_scma.radio import FrameFormat, Transmitter, recordings
from gr_scma.radio.playback import Playback

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("hopping", [False, True])
@pytest.mark.parametrize("mapping", ["spread", "adjacent"])
def test_each_resource_has_its_own_cell_where_the_formula_says(mapping, hopping):
    cells = place_blocks(15, 4, 12, mapping, hopping=hopping)
    for block, resource in itertools.product(range(15), range(4)):
        part = (resource + block // 3) % 4 if hopping else resource
        expected = 3 * part + block % 3 if mapping == "spread" else 4 * (block % 3) + part
        assert cells.symbols[block, resource] == block // 3
        assert cells.subcarriers[block, resource] == expected
    assert sorted((12 * cells.symbols + cells.subcarriers).ravel()) == [*range(60)]


@pytest.mark.parametrize("subcarriers", [0, 3, 10])
def test_subcarriers_must_hold_whole_blocks(subcarriers):
    with pytest.raises(ValueError, match="multiple of the 4 resources"):
        place_blocks(1, 4, subcarriers)


@pytest.mark.parametrize("mode", ["downlink", "uplink", "polarized"])
def test_the_transmitter_still_sends_the_recordings_of_format_version_1(mode):
    path = SAMPLES / f"version-1-{mode}.sigmf-meta"
    format = FrameFormat(**recordings.stored(Playback(str(path))).settings)
    transmitter = Transmitter(format, [2] if mode == "uplink" else None)
    transmitter.send(2, b"Sparse code multiple access\n")
    sent = 127 * np.concatenate([*transmitter.frames()]).view(np.float32).ravel()
    # The recordings are rounded to 8 bits.
    assert abs(sent - np.fromfile(path.with_suffix(".sigmf-data"), np.int8)).max() < 0.501


def test_a_recording_keeps_every_setting_under_its_released_key():
    released = json.loads((SAMPLES / "version-1-uplink.sigmf-meta").read_text())
    fields = {field.name for field in dataclasses.fields(FrameFormat)}
    assert released["global"]["scma:format"].keys() <= {*recordings.FORMAT_KEYS} == fields
