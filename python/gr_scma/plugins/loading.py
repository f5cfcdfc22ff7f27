"""From `module:Name` to a user's class, and from the class to an object."""

import inspect
import itertools
import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from .._util import checks
from ..codebook import Codebook
from ..phy.protocols import PartError, own_traceback


def _import_file(file: Path) -> ModuleType:
    """Under its own name, unless another file has that."""
    names = (f"{file.stem}_{n}" if n else file.stem for n in itertools.count())
    for name in names:
        if name not in sys.modules:
            break
        if getattr(sys.modules[name], "__file__", None) == str(file):
            return sys.modules[name]
    spec = spec_from_file_location(name, file)
    assert spec
    assert spec.loader
    sys.modules[name] = module = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def imported(text: str) -> Any:
    """What `module:Name` or `folder/file.py:Name` names. The current folder is searched first."""
    source, _, name = text.rpartition(":")
    folder, module = Path.cwd(), source
    if source.endswith(".py"):
        file = Path(source).expanduser().resolve()
        if not file.is_file():
            raise ValueError(f"{text}: there is no file {source}")
        folder, module = file.parent, file.stem
    if not module or module.startswith("."):
        raise ValueError(f"cannot read {text!r}: write module:Name or file.py:Name")
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    try:
        found = _import_file(file) if source.endswith(".py") else import_module(module)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            raise ValueError(
                f"{text}: no {module}.py is here, and no such module is installed"
            ) from None
        raise PartError(f"importing {source} failed:\n{own_traceback(error)}") from None
    public = {key: value for key, value in vars(found).items() if callable(value) or key == name}
    return checks.choose(f"name in {source}:", name, public)


def argument_names(make: Callable[..., Any]) -> list[str]:
    """The arguments of a class or function that can be given by name."""
    parameters = inspect.signature(make).parameters.values()
    return [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]


def instantiate(
    make: Callable[..., Any], book: Codebook, settings: Mapping[str, Any]
) -> tuple[Any, tuple[str, ...]]:
    """Calls a class with the codebook if it wants one, and with the settings that it names."""
    parameters = list(inspect.signature(make).parameters.values())
    keywords = {each.name: settings[each.name] for each in parameters if each.name in settings}
    takes, arguments = tuple(keywords), []
    if parameters and parameters[0].name not in keywords:
        first = parameters[0]
        wants_one = first.name == "codebook" or first.default is first.empty
        if wants_one and first.kind in (first.POSITIONAL_ONLY, first.POSITIONAL_OR_KEYWORD):
            arguments.append(book)
    try:
        return make(*arguments, **keywords), takes
    except (Exception, SystemExit) as error:
        name = getattr(make, "__name__", make)
        raise PartError(f"making {name} failed:\n{own_traceback(error)}") from None
