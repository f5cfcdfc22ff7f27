"""`scma reproduce`"""

from argparse import ArgumentParser, Namespace
from importlib import import_module
from pathlib import Path

from .._parallel.workers import open_pool
from .._util import checks
from .._util.atomic import replacing
from ..codebook import Codebook, load_codebook
from ..reproduce import BASELINES, PAPERS, report
from ..reproduce.lab import Lab
from .terminal import print_json, printable, progress_bar
from .values import whole_number


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("papers", nargs="*", metavar="PAPER", help=f"{', '.join(PAPERS)} (default: all)")
    add(
        "--quick", action="store_true", help="fewer errors, higher error rates and shorter searches"
    )
    add(
        "--out-dir",
        type=Path,
        default="reproduction",
        metavar="FOLDER",
        help="(default: %(default)s)",
    )
    add(
        "--baseline",
        action="append",
        default=[],
        metavar="NAME=FILE",
        help="a 4x6 codebook that the papers don't print: "
        + "; ".join(f"{name} ({source})" for name, source in BASELINES.items()),
    )
    add("--workers", type=whole_number, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="tcp://HOST:PORT", help="use this Dask cluster instead")
    add("--json", action="store_true", help="print one JSON object")


def baseline(argument: str) -> tuple[str, Codebook]:
    name, _, source = argument.partition("=")
    checks.choose("baseline", name, BASELINES)
    if (book := load_codebook(source)).codewords.shape != (6, 4, 4):
        raise ValueError(f"the baseline {name} must have 6 users, 4 resources and M = 4")
    return name, book


def run(arguments: Namespace) -> None:
    papers = [
        checks.choose("paper", name.lower(), {p: p for p in PAPERS})
        for name in arguments.papers or PAPERS
    ]
    baselines, folder = dict(map(baseline, arguments.baseline)), arguments.out_dir
    folder.mkdir(parents=True, exist_ok=True)
    labs: dict[str, Lab] = {}
    with open_pool(arguments.workers, arguments.scheduler) as pool:
        for paper in papers:
            with progress_bar(paper) as update:
                lab = Lab(
                    pool,
                    folder,
                    arguments.quick,
                    baselines,
                    lambda text: update(len(labs) / len(papers), text),
                )
                import_module(f"..reproduce.{paper}", __package__).run(lab)
            labs[paper] = lab
            with replacing(folder / "README.md") as file:
                file.write(report.markdown(labs, arguments.quick, [*baselines]).encode())
            for claim in lab.claims * (not arguments.json):
                print(
                    f"{paper:6}{claim.verdict:15}{claim.subject}: {claim.claimed}; "
                    f"measured {claim.measured or '-'}",
                    flush=True,
                )
    if arguments.json:
        print_json(
            {
                "papers": {
                    paper: [claim._asdict() for claim in lab.claims] for paper, lab in labs.items()
                }
            }
        )
    else:
        print(f"wrote {printable(str(folder / 'README.md'))}, with its plots")
