"""What a seed gave in release 0.1.0. A change here changes curves that people have published."""

import pytest

import gr_scma

UPLINK = {"channel": "rayleigh-uplink"}
# Codebook, Eb/N0, blocks, settings, and each user's bit errors with and without fused
# multiply-adds, which round a few decisions the other way.
LINKS = {
    "awgn": ("li-4x6", 7, 40_000, {}, [(359, 363, 1136, 1141, 350, 368)]),
    "antennas": (
        "opt-uplink",
        6,
        30_000,
        UPLINK | {"antennas": 2, "detector": "epa", "seed": 3},
        [(200, 193, 194, 199, 196, 209)],
    ),
    "slow fading": (
        "huawei",
        12,
        32_000,
        {"channel": "rayleigh-downlink", "fading": "sfsc", "frame_bits": 64}
        | {"detector": "max-log", "schedule": "serial"},
        [(1873, 1876, 1956, 1922, 1940, 1896), (1873, 1877, 1961, 1915, 1937, 1898)],
    ),
    "polarized": (
        "lei-3d",
        6,
        20_000,
        {"channel": "polarized-rayleigh", "xpd_db": 6, "iterations": 4},
        [(3681, 3745, 3533, 3572, 3298, 3299)],
    ),
    "tiers": (
        "li-4x6",
        25,
        10_000,
        UPLINK | {"tiers": 2, "passes": 2},
        [(19, 22, 33, 46, 11, 11, 801, 834, 1322, 1302, 879, 809)],
    ),
    "feedback": (
        "opt-balanced",
        4.5,
        25_600,
        UPLINK | {"code": "turbo", "frame_bits": 256, "outer_iterations": 3},
        [(2119, 1534, 819, 1182, 701, 2044), (2101, 1389, 775, 1180, 716, 1977)],
    ),
    "across users": (
        "huawei",
        3.5,
        15_600,
        {"code": "turbo", "rate": 1 / 3, "frame_bits": 104}
        | {"across_users": True, "turbo_decoder": "log-map"},
        [(147, 112, 88, 117, 271, 120)],
    ),
}


@pytest.mark.parametrize("name", LINKS)
def test_counts_are_those_of_the_first_release(name):
    codebook, ebn0_db, blocks, settings, expected = LINKS[name]
    curve = gr_scma.simulate(codebook, ebn0_db, errors=10**9, max_blocks=blocks, **settings)
    assert curve.points[0].counts.user_bit_errors in expected
