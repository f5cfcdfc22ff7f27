import pytest

from gr_scma.link.building import make_link
from support.flowgraph import Flowgraph

UPLINK = "rayleigh-uplink"


@pytest.mark.parametrize(
    ("book", "settings"),
    [
        ("huawei", {"seed": 3}),
        ("li-5x10", {"antennas": 2, "detector": "epa"}),
        ("huawei", {"channel": UPLINK, "detector": "max-log-16", "early_stopping": True}),
        ("huawei", {"channel": UPLINK, "antennas": 2, "estimation_error": 0.1}),
        ("huawei", {"channel": UPLINK, "tiers": 2}),
        ("huawei", {"channel": "rayleigh-downlink", "fading": "sfsc", "frame_bits": 50}),
        ("huawei", {"channel": "tdl-uplink", "doppler": 100, "frame_bits": 50}),
        ("lei-3d", {"channel": "polarized-rayleigh", "stokes_mapping": "printed"}),
    ],
    ids=str,
)
def test_the_loop_counts_what_the_flowgraph_does(book, settings):
    link = make_link(book, **settings)
    frames = 3001 // link.frame_blocks
    found = link.fastest_chain(3).run(25, frames).errors
    assert found == Flowgraph(link, 3, 25, frames).run()
    assert found.bit_errors > 0
