"""Whether this installation has GNU Radio and the blocks, or the core alone.

Nothing here imports either. So one that is present but broken counts as present, and shows its own
error when it is used.
"""

from importlib.util import find_spec

BUILD_BLOCKS = "pip install . --config-settings cmake.define.SCMA_BLOCKS=ON"


def _is_installed(module: str) -> bool:
    try:
        spec = find_spec(module)
    except ModuleNotFoundError:
        return False
    # A folder that merely has the name, such as a clone of GNU Radio's source, has no origin.
    return spec is not None and spec.origin is not None


def has_gnuradio() -> bool:
    return _is_installed("gnuradio")


def has_blocks() -> bool:
    """Whether the build made the blocks' extension."""
    return _is_installed("gr_scma._blocks")


def require_blocks(wanted: str, error: type[Exception] = ValueError) -> None:
    """Raises `error` if GNU Radio or the blocks are missing, with the cure.

    Args:
        wanted: what the user asked for, as the subject of a sentence.
    """
    if not has_gnuradio():
        raise error(
            f"{wanted} needs GNU Radio 3.10, which this Python doesn't have and pip can't install. "
            "In gr-scma's folder, use `./run` and then .venv/bin/python, or see docs/installing.md"
        )
    if not has_blocks():
        raise error(
            f"{wanted} needs gr-scma's GNU Radio blocks, and it was built without them. "
            f"In gr-scma's folder, run `{BUILD_BLOCKS}`"
        )
