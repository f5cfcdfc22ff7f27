import runpy

import pytest

from support import manual
from support.manual import ROOT


def test_the_readmes_conda_commands_are_those_that_ci_runs():
    readme, installing = (
        [
            block.code
            for block in manual.blocks(page.read_text())
            if block.ci_script == ROOT / ".ci/conda"
        ]
        for page in (ROOT / "README.md", ROOT / "docs/installing.md")
    )
    assert installing[0].startswith(readme[0])


@pytest.mark.slow
def test_the_primers_script_draws_the_block_that_its_text_describes(tmp_path):
    script = runpy.run_path(ROOT / "tools/primer_pictures.py")
    block = script["telling_block"]()
    wrong = (block.chances < 0.5).sum(axis=2)
    assert block.bits[0].tolist() == [1, 0]
    assert wrong[0].tolist() == [1, 1, 0, 0, 0, 0]
    assert not wrong[1:].any()

    script["main"](tmp_path)
    shown = (ROOT / "docs/images").glob("primer-*")
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in shown}
