"""The variables of an HDF5 file, as MATLAB's `save -v7.3` and Octave's `save -hdf5` write it.

Damage can make the HDF5 library crash, loop or exhaust memory. So it runs in a child process,
under limits, which sends the variables back as JSON.
"""

import base64
import io
import json
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from .. import sparse
from ..stored import (
    CODEBOOK,
    MAX_VARIABLES,
    Capacity,
    Unread,
    excerpt,
    from_parts,
    oversized,
)
from ..workspace import Workspace

# The child's limits, for a codebook. They grow with the capacity.
CPU_SECONDS = 1.0
SPARE_MEMORY = 4 * CODEBOOK.expanded_bytes


def variables(content: bytes, capacity: Capacity = CODEBOOK) -> Workspace:
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "HDF5_PLUGIN_PRELOAD": "::",  # A file mustn't choose libraries to load.
        "OPENBLAS_NUM_THREADS": "1",
    }
    command = [sys.executable, "-P", "-c", f"import {__name__} as child; child.serve()"]
    command.append(json.dumps(capacity))
    child = subprocess.run(command, input=content, capture_output=True, env=environment)
    if child.returncode:
        lines = child.stderr.decode(errors="replace").splitlines()
        cause = lines[-1] if lines else "it is damaged, or holds too much else"
        raise ValueError(f"cannot read it as HDF5 (MATLAB v7.3): {excerpt(cause, 200)}")
    return dict(json.loads(child.stdout, object_hook=_decode))


def _decode(record: dict[str, Any]) -> Any:
    """No HDF5 name holds a slash, so these keys can't be a structure's fields."""
    if "/values" in record:
        values = np.frombuffer(base64.b64decode(record["/values"]), record["/type"])
        return values.reshape(record["/shape"])
    if "/sparse rows" in record:
        try:
            rows, starts, values = (record[name].ravel() for name in ("ir", "jc", "data"))
        except (KeyError, AttributeError):
            return Unread("it is a sparse matrix that is empty, damaged or too large")
        if values.dtype.kind == "c":
            return Unread("it is complex")
        return sparse.from_matlab((record["/sparse rows"], len(starts) - 1), rows, starts, values)
    return Unread(record["/unread"]) if "/unread" in record else record


def serve() -> None:
    """The child: from a file on standard input to JSON on standard output."""
    import h5py

    content, capacity = sys.stdin.buffer.read(), Capacity(*json.loads(sys.argv[1]))
    scale = capacity.expanded_bytes // CODEBOOK.expanded_bytes
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    allowed, ceiling = resource.getrlimit(resource.RLIMIT_AS)
    if not 0 <= allowed <= in_use + scale * SPARE_MEMORY:
        resource.setrlimit(resource.RLIMIT_AS, (in_use + scale * SPARE_MEMORY, ceiling))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.setitimer(signal.ITIMER_PROF, scale * CPU_SECONDS)
    try:
        with h5py.File(io.BytesIO(content), "r") as file:
            print(json.dumps(_Walker(capacity).visit(file)))
    except Exception as error:  # h5py maps the library's errors onto most built-in types.
        sys.exit(str(error) or "it is damaged")


class _Walker:
    def __init__(self, capacity: Capacity) -> None:
        self.capacity = capacity
        self.nodes = 0
        self.expanded = 0

    def visit(self, node: Any) -> Any:
        import h5py

        self.nodes += 1
        if self.nodes > MAX_VARIABLES or self.expanded > self.capacity.expanded_bytes // 2:
            raise ValueError("it holds too much. Save what is needed in a file of its own")
        if not isinstance(node, h5py.Group):
            return self.dataset(node) if isinstance(node, h5py.Dataset) else None
        members = {
            name: self.visit(node[name])
            if isinstance(node.get(name, getlink=True), h5py.HardLink)
            else {"/unread": "it is a link, and links are never followed"}
            for name in node
            if not name.startswith("#")
        }
        if self.capacity.is_compact and "MATLAB_sparse" in node.attrs:
            return members | {"/sparse rows": int(np.ravel(node.attrs["MATLAB_sparse"])[0])}
        # Octave wraps each variable in a group, and names cells _0, _1, ...
        return members.get("value") if "OCTAVE_NEW_FORMAT" in node.attrs else members

    def dataset(self, node: Any) -> Any:
        import h5py

        if node.external or node.is_virtual:
            return {"/unread": "its values are in another file, which is never opened"}
        if node.shape is None or "MATLAB_empty" in node.attrs:
            return None
        if unread := oversized(node.shape[::-1], self.capacity.values):
            return {"/unread": unread.reason}
        if h5py.check_dtype(ref=node.dtype) is h5py.Reference:
            return [self.visit(node.file[cell]) for cell in np.ravel(node[()])]
        if node.dtype.names == ("real", "imag") and node.dtype.itemsize <= 16:
            values = from_parts(np.asarray(node["real"]), np.asarray(node["imag"]))
        elif node.dtype.kind in "biuf" and self.capacity.is_compact:
            values = np.asarray(node[()])
            if ((values == 0) | (values == 1)).all():
                values = values.astype("u1")
        elif node.dtype.kind in "biufc":
            values = np.asarray(node[()], complex if node.dtype.kind == "c" else float)
        else:
            return None
        if node.attrs.get("MATLAB_class") == b"char":
            return values.astype("u1").tobytes().decode("latin-1")
        self.expanded += values.nbytes
        # MATLAB's arrays are column-major, so HDF5 lists their axes backwards.
        encoded = base64.b64encode(values.T.tobytes()).decode()
        return {"/values": encoded, "/type": values.dtype.str, "/shape": values.T.shape}
