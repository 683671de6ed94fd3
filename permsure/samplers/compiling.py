"""How kernels are compiled: without the interpreter lock, and once for each version of the code."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import extending, njit
from numba.extending import register_jitable

# Numba's annotations would have callers pass an intrinsic its typing context.
intrinsic: Any = extending.intrinsic


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep the result on disk.

    Numba renews its cache when the function's own file changes, but not when a file that it calls
    into does. Cache files are named after the function, so its name gets a digest of those too.
    """
    function.__qualname__ += "_" + _digest(Path(inspect.getfile(function)).parent)
    return njit(nogil=True, cache=True)(function)


def routine(function: Callable[..., Any]) -> Any:
    """Mark a function that only compiled code calls. It is compiled and cached with its callers."""
    return register_jitable(error_model="numpy")(function)


def inner_loop(function: Callable[..., Any]) -> Any:
    """A routine that makes no array, so it can do without reference counts. It is inlined."""
    return register_jitable(error_model="numpy", forceinline=True, _nrt=False)(function)


@cache
def _digest(folder: Path) -> str:
    sources = [*sorted(Path(__file__).parent.glob("*.py")), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]
