"""Prints each circle of imports among the package's modules, and exits with 1 if there is one.

Imports inside functions count, and those under `TYPE_CHECKING` don't. A package's `__init__` counts
as imported only where a name is taken from it. The imports that pyproject.toml excuses from the
layers, which are those of the `.plot()` methods, are excused here too.
"""

import sys
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

import grimp

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"


def import_graph(package: str, excused: Iterable[str]) -> grimp.ImportGraph:
    """Reads a package's imports, but for the excused ones, which are `importer -> imported`."""
    graph = grimp.build_graph(package, exclude_type_checking_imports=True, cache_dir=None)
    for expression in excused:
        for match in graph.find_matching_direct_imports(expression):
            graph.remove_import(importer=match["importer"], imported=match["imported"])
    return graph


def circles(graph: grimp.ImportGraph) -> Iterator[set[str]]:
    """Yields each largest group of modules in which every one leads to all the others."""
    reported: set[str] = set()
    for module in sorted(graph.modules):
        if module in reported:
            continue
        others = graph.find_upstream_modules(module) & graph.find_downstream_modules(module)
        if others:
            circle = {module, *others}
            reported |= circle
            yield circle


def describe(graph: grimp.ImportGraph, circle: set[str]) -> str:
    """Lists the imports that hold a circle together, with their line numbers."""
    lines = [f"A circle of {len(circle)} modules:"]
    for importer in sorted(circle):
        for imported in sorted(graph.find_modules_directly_imported_by(importer) & circle):
            details = graph.get_import_details(importer=importer, imported=imported)
            first_line = min(each["line_number"] for each in details)
            lines.append(f"  {importer}:{first_line} -> {imported}")
    return "\n".join(lines)


def main(pyproject: Path = PYPROJECT) -> int:
    settings = tomllib.loads(pyproject.read_text())["tool"]["importlinter"]
    excused = [each for rule in settings["contracts"] for each in rule.get("ignore_imports", [])]
    graph = import_graph(settings["root_package"], excused)
    found = list(circles(graph))
    for circle in found:
        print(describe(graph, circle))
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
