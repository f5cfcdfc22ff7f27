"""`scma reproduce`"""

from argparse import ArgumentParser, Namespace
from importlib import import_module
from pathlib import Path

from .._parallel.workers import open_pool
from .._util import checks
from .._util.atomic import replacing
from ..codebook import Codebook, load_codebook
from ..reproduce import BASELINES, PAPERS, System, report
from ..reproduce.findings import Findings, load_findings
from ..reproduce.lab import Lab
from .terminal import print_json, printable, progress_bar
from .values import whole_number


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "papers",
        nargs="*",
        metavar="PAPER",
        help=f"by its first author: {', '.join(PAPERS)} (default: all)",
    )
    add(
        "--quick", action="store_true", help="fewer errors, higher error rates and shorter searches"
    )
    add(
        "--out-dir",
        type=Path,
        default="reproduction",
        metavar="FOLDER",
        help="for the report and its figures. Papers that aren't rerun keep their results there "
        "(default: %(default)s)",
    )
    add(
        "--baseline",
        action="append",
        default=[],
        metavar="NAME=FILE",
        help="a codebook that the papers don't print; a name may repeat, with another M or graph: "
        + "; ".join(f"{name} ({each.source})" for name, each in BASELINES.items()),
    )
    add("--workers", type=whole_number, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="tcp://HOST:PORT", help="use this Dask cluster instead")
    add("--json", action="store_true", help="print one JSON object")


def baseline(argument: str) -> tuple[tuple[str, System], Codebook]:
    name, _, source = argument.partition("=")
    systems = checks.choose("baseline", name, BASELINES).systems
    book = load_codebook(source)
    if book.stokes or (system := System(book.users, book.resources, book.size)) not in systems:
        raise ValueError(
            f"the papers compare with {name} as an I/Q codebook on "
            f"{' or '.join(map(str, systems))}, and {source} is {book!r}"
        )
    return (name, system), book


def run(arguments: Namespace) -> None:
    papers = [
        checks.choose("paper", name.lower(), {p: p for p in PAPERS})
        for name in arguments.papers or PAPERS
    ]
    baselines, folder = dict(map(baseline, arguments.baseline)), arguments.out_dir
    folder.mkdir(parents=True, exist_ok=True)
    files = {paper: folder / f"{paper}.json" for paper in PAPERS}
    kept = {paper: load_findings(file) for paper, file in files.items() if file.exists()}
    labs: dict[str, Findings] = {}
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
            labs[paper] = kept[paper] = lab
            lab.save(files[paper])
            with replacing(folder / "README.md") as file:
                file.write(report.markdown({p: kept[p] for p in PAPERS if p in kept}).encode())
            if not arguments.json:
                _show(paper, lab)
    if arguments.json:
        claims = {paper: [claim._asdict() for claim in lab.claims] for paper, lab in labs.items()}
        print_json({"papers": claims})
    else:
        print(f"wrote {printable(str(folder / 'README.md'))}, with its plots")


def _show(paper: str, findings: Findings) -> None:
    for claim in findings.claims:
        figures = f": {claim.claimed}; measured {claim.measured}" if claim.measured else ""
        print(f"{paper:6}{claim.judgement:17} {claim.subject}{figures}", flush=True)
