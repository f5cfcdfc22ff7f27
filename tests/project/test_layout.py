"""The folders of tests/, which have the names of the source's packages."""

from pathlib import Path

import gnuradio

TESTS = Path(__file__).parents[1]


def test_no_test_file_lies_at_the_top():
    assert [path.name for path in TESTS.glob("test_*.py")] == []


def test_the_folder_named_gnuradio_is_no_part_of_gnu_radio():
    """It would be if tests/ were on the import path."""
    assert [folder for folder in gnuradio.__path__ if Path(folder).is_relative_to(TESTS)] == []
