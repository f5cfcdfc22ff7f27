"""The five papers, rerun. Each module's `run(lab)` records claims and draws figures."""

from typing import NamedTuple

PAPERS = ("lei", "hou", "chege", "li", "dong")


class System(NamedTuple):
    users: int
    resources: int
    size: int

    def __str__(self) -> str:
        return f"{self.resources}x{self.users} with M = {self.size}"


class Baseline(NamedTuple):
    source: str
    systems: tuple[System, ...]
    """Those for which some paper compares with it."""


SMALL, EIGHT, SIXTEEN, WIDE = System(6, 4, 4), System(6, 4, 8), System(6, 4, 16), System(10, 5, 4)
BASELINES = {
    "deka": Baseline("Deka et al. 2020", (SMALL,)),
    "chen": Baseline("Chen and Chen 2020, for the downlink", (SMALL, EIGHT)),
    "chen-awgn": Baseline("Chen and Chen 2020, for AWGN, which is Hou's MUO", (SMALL, EIGHT)),
    "huang": Baseline("Huang et al. 2022", (SMALL,)),
    "star-qam": Baseline("Yu et al. 2018", (SMALL, SIXTEEN, WIDE)),
    "xiao": Baseline("Xiao et al. 2018", (SMALL,)),
    "ga": Baseline("Klimentyev and Sergienko 2017", (SMALL,)),
    "gam": Baseline("Mheich et al. 2019", (SMALL, EIGHT, SIXTEEN, WIDE)),
    "huawei": Baseline("Huawei 2015", (SIXTEEN, WIDE)),
}
"""Other people's codebooks that the papers compare with, and whose numbers they don't print."""
