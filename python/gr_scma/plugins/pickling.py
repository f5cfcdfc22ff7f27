"""Pickling a user's part, so that workers can run it without the user's files."""

import ctypes
import io
import marshal
import pickle
import sys
from contextlib import suppress
from types import CodeType
from typing import Any

import cloudpickle

from ..phy.protocols import PartError
from .local_modules import is_installed


def _restore(empty: object, state: dict[str, Any]) -> None:
    object.__getattribute__(empty, "__dict__").update(state)


class _Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
    """cloudpickle drops the name of a function's file, and a traceback needs it."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, ctypes.CDLL):
            raise TypeError("it uses a ctypes library")
        kind = type(value)
        forwards = hasattr(kind, "__getattr__") and not hasattr(kind, "__setstate__")
        if (
            forwards
            and kind.__reduce_ex__ is object.__reduce_ex__
            and not is_installed(kind.__module__)
        ):
            # Looking for __setstate__ on the empty copy would forward for ever.
            return object.__new__, (kind,), vars(value), None, None, _restore
        return super().reducer_override(value)


def _dumps(part: object) -> bytes:
    _Pickler(file := io.BytesIO()).dump(part)
    return file.getvalue()


def pickled(part: object) -> bytes:
    """The pickle holds its code, unless a library does, since a cluster lacks the user's files."""
    module = sys.modules.get(type(part).__module__)
    if module and module.__name__ != "__main__" and not is_installed(module.__name__):
        cloudpickle.register_pickle_by_value(module)
        try:
            with suppress(TypeError, pickle.PicklingError):
                return _dumps(part)
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return _dumps(part)
    except (TypeError, pickle.PicklingError) as error:
        raise PartError(
            f"{type(part).__name__} cannot be sent to the workers ({error}). Make what doesn't "
            "pickle inside the method that uses it"
        ) from None
