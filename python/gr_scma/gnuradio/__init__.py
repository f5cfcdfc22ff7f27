"""All of gr-scma that imports GNU Radio, pmt or Qt."""

from importlib import import_module

from .._util.installation import require_blocks

require_blocks("this part of gr-scma", ModuleNotFoundError)
# Were the extension the first to import a broken GNU Radio, its own error would hide the cause.
import_module("gnuradio.gr")
