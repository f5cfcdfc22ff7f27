"""Virtual radios: the SoapySDR driver `virtual`. docs/virtual-radios.md describes them."""

import ctypes
import re
from pathlib import Path

from .. import _native

DRIVER = "virtual"
LIBRARY = Path(_native.__file__).parent / "share" / "libscma_virtual_radio.so"


def register() -> None:
    """Makes the driver known to this process's Soapy blocks, if it was built. It answers only to
    its name, so nothing changes for real radios."""
    if LIBRARY.exists():
        ctypes.CDLL(str(LIBRARY))


def is_patient(device_arguments: str) -> bool:
    """Whether this is a virtual radio that waits for a slow computer, and so loses nothing."""
    waits = re.search(r"(^|,)\s*(patient|replay)\s*=\s*0*[1-9]", device_arguments)
    return is_named(device_arguments) and bool(waits)


def is_named(device_arguments: str) -> bool:
    return bool(re.search(rf"(^|,)\s*driver\s*=\s*{DRIVER}\s*(,|$)", device_arguments))
