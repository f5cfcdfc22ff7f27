import pytest

import import_circles

SETTINGS = """
[tool.importlinter]
root_package = "sample"

[[tool.importlinter.contracts]]
ignore_imports = ["sample.data -> sample.plots"]
"""


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    """Checks a package of the given modules, and returns the exit status and the printed lines."""

    def run(**modules):
        (tmp_path / "sample").mkdir()
        for name, source in ({"__init__": ""} | modules).items():
            (tmp_path / "sample" / f"{name}.py").write_text(source)
        (tmp_path / "pyproject.toml").write_text(SETTINGS)
        monkeypatch.syspath_prepend(tmp_path)
        status = import_circles.main(tmp_path / "pyproject.toml")
        return status, capsys.readouterr().out.splitlines()

    return run


def test_each_circle_is_printed_once_without_the_modules_around_it(check):
    status, lines = check(
        __init__="from .part import piece",
        part="from . import NAME",
        a="from . import b",
        b="from . import leaf\nimport sample.c",
        c="def late():\n    from .a import thing",
        leaf="",
        user="from . import a",
    )
    assert status == 1
    assert lines == [
        "A circle of 2 modules:",
        "  sample:1 -> sample.part",
        "  sample.part:1 -> sample",
        "A circle of 3 modules:",
        "  sample.a:1 -> sample.b",
        "  sample.b:2 -> sample.c",
        "  sample.c:2 -> sample.a",
    ]


@pytest.mark.parametrize(
    "modules",
    [
        {"a": "from . import b", "b": "if TYPE_CHECKING:\n    from . import a"},
        {"__init__": "from .a import thing", "a": "from . import b", "b": ""},
        {"data": "def plot():\n    from . import plots", "plots": "from . import data"},
    ],
    ids=["for types", "through a package", "excused"],
)
def test_what_is_no_circle(check, modules):
    assert check(**modules) == (0, [])
