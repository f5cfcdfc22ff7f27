"""Calls into the system's IT++, through itpp_turbo.cc."""

import ctypes
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

HEADERS = Path("/usr/include/itpp")


@cache
def _library():
    HEADERS.stat()  # without IT++, the error that this raises skips the test
    # The system's compiler and linker, since conda's don't see the system's libraries.
    system = os.environ | {"PATH": os.defpath}
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("itpp_turbo.cc"), Path(folder, "itpp_turbo.so")
        subprocess.run(
            ["g++", "-O2", "-shared", "-fPIC", source, "-o", built, "-litpp"],
            env=system,
            check=True,
        )
        return ctypes.CDLL(str(built))


def _call(name, length, *arguments):
    out = np.empty(length, np.int32)
    getattr(_library(), name)(*(getattr(a, "ctypes", a) for a in arguments), out.ctypes)
    return out


def interleaver(size):
    return _call("interleaver", size, size)


def encode(bits):
    return _call("encode", 3 * len(bits) + 12, len(bits), bits.astype(np.int32))


def decode(llrs, exact=False):
    """Six iterations on (words, 3 K + 12) LLRs."""
    words, size = len(llrs), llrs.shape[1] // 3 - 4
    flat = np.ascontiguousarray(llrs, float)
    return _call("decode", words * size, size, words, int(exact), flat).reshape(words, size)
