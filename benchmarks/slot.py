"""What pilots and the waveform cost beside known gains, and a long run's memory."""

import resource
import time
from typing import Any

from common import row

from gr_scma.link.building import make_link

SLOT = {"channel": "tdl-uplink", "antennas": 2, "slot": "6x14", "frame_bits": 160}
KNOWN_DB, ESTIMATED_DB = 3.9, 4.9  # where a tenth of the packets are lost
CASES: dict[str, tuple[float, dict[str, Any]]] = {
    "known gains": (KNOWN_DB, {"estimator": "perfect"}),
    "lmmse": (ESTIMATED_DB, {}),
    "lmmse, waveform": (ESTIMATED_DB, {"waveform": True}),
    "lmmse, carrier offset": (ESTIMATED_DB, {"cfo": 500}),
    "lmmse, offsets and Doppler": (
        ESTIMATED_DB,
        {"cfo": 200, "timing_offset": 1e-6, "doppler": 100},
    ),
    "iterative": (4.3, {"estimator": "iterative"}),
}
SLOTS, ROUNDS = 256, 5


def seconds(ebn0_db: float, settings: dict[str, Any], slots: int = SLOTS) -> float:
    link, start = make_link("opt-coded-uplink", **SLOT | settings), time.process_time()
    link.chain(ebn0_db).run(0, slots)
    return time.process_time() - start


def main() -> None:
    row("slots in a run, with the waveform", "peak MB")
    for slots in (2 * SLOTS, 20 * SLOTS):
        seconds(*CASES["lmmse, waveform"], slots)
        row(str(slots), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    rounds = [[seconds(*case) for case in CASES.values()] for _ in range(ROUNDS)]
    best = [min(each) for each in zip(*rounds, strict=True)]
    row("at each one's threshold", "slots/s", "share")
    for name, own in zip(CASES, best, strict=True):
        row(name, SLOTS / own, best[0] / own)


if __name__ == "__main__":
    main()
