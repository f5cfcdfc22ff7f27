"""The five papers, rerun. Each module's `run(lab)` records claims and draws figures."""

PAPERS = ("lei", "hou", "chege", "li", "dong")
BASELINES = {
    "deka": "Deka et al. 2020",
    "chen": "Chen and Chen 2020, for the downlink",
    "chen-awgn": "Chen and Chen 2020, for AWGN",
    "huang": "Huang et al. 2022",
    "star-qam": "Yu et al. 2018",
    "xiao": "Xiao et al. 2018",
    "ga": "Klimentyev and Sergienko 2017",
}
"""Other people's 4x6 codebooks that the papers compare with, and whose numbers they don't print."""
