"""Compilation, with a cache that cannot go stale."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# numba mixes signed and unsigned integers into floats, so unsigned ones are widened.
signed: Callable[[Any], Any] = np.int64

# numba notices an edit only in a function's own file, not in those that it calls.
# Its cache is filed by name, so each name carries a digest of all the kernels' files.
_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_DIGEST = hashlib.sha1(b"".join(p.read_bytes() for p in _SOURCES)).hexdigest()[:10]

# Kernels allocate nothing, so they can do without reference counts (`_nrt`), which
# would cost more than a short block does.
OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk if that is possible."""
    if numba.config.BOUNDSCHECK:  # the cache does not tell checked code from unchecked
        return numba.njit(**OPTIONS)(function)
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    except RuntimeError:  # neither the installation nor the home folder is writable
        return numba.njit(**OPTIONS)(function)


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return numba.njit(no_cpython_wrapper=True, **OPTIONS)(function)


def allocating(function: Function) -> Function:
    """Like `inner`, for callers of NumPy's distributions, some of which allocate."""
    return numba.njit(no_cpython_wrapper=True, **OPTIONS | {"_nrt": True})(function)
