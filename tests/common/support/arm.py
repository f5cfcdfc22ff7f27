"""Calls into the library as built for 64-bit Arm, through tests/arm/kernels.cc under qemu."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

PROGRAM = Path(__file__).parents[3] / "build/arm/kernels"
# A Raspberry Pi 4's core. Unlike the Pi's, qemu's has AES, and no option takes it away.
EMULATED = ("qemu-aarch64", "-cpu", "cortex-a72", PROGRAM)


@cache
def instruction_sets():
    return subprocess.check_output(EMULATED, text=True).split()


def call(instruction_set, job, results, **arguments):
    """Arrays go as they are, and numbers as float64. `results` gives each result's dtype."""
    with tempfile.TemporaryDirectory() as folder:
        for name, value in arguments.items():
            if value is not None:
                array = value if isinstance(value, np.ndarray) else np.float64(value)
                array.tofile(Path(folder, name))
        subprocess.run([*EMULATED, job, instruction_set], cwd=folder, check=True, timeout=100)
        return [np.fromfile(Path(folder, name), dtype) for name, dtype in results.items()]


def codebook_arguments(codebook):
    points = codebook.codewords
    if np.iscomplexobj(points):
        points = np.stack([points.real, points.imag], -1)
    return {"shape": np.int32(points.shape), "points": points.astype(np.float32)}


def cast(values, dtype):
    return None if values is None else np.asarray(values, dtype)
