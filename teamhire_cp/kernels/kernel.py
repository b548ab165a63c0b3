"""A function that is called as machine code, and how that code is come by."""

from __future__ import annotations

import ctypes
import os
import struct
import subprocess
import sys
import threading
import typing
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from teamhire_cp.kernels import cache
from teamhire_cp.running.processes import start_python

P = ParamSpec("P")
F = TypeVar("F", bound=Callable[..., Any])
ENTRY = "entry"  # the symbol that the code is called by

helpers: list[Callable[..., Any]] = []
calls: list[Callable[..., Any]] = []  # the helpers that are not inlined
_kernels: list[Kernel[...]] = []


def inlined(function: F) -> F:
    """Let kernels call this function."""
    helpers.append(function)
    return function


def called(function: F) -> F:
    """The same for a long one that is used in many places, as its copies are slow to compile."""
    calls.append(function)
    return inlined(function)


class Kernel(Generic[P]):
    """A function of numbers, flat arrays and named tuples of them, which allocates nothing.

    Its annotations give the types. It may be called once it is `ready`, and frees Python's lock.
    """

    def __init__(self, function: Callable[P, None]) -> None:
        self.function = function
        self.failure: str | None = None  # why there will be no code
        self._entry: Any = None
        self._compiler: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        _kernels.append(self)

    def ready(self, patience: float = 0) -> bool:
        """Return whether the code is there, waiting that long. If not, have it compiled."""
        with self._lock:
            if self._entry is None and not self.failure:
                try:
                    self._fetch(patience)
                except (OSError, RuntimeError, ImportError) as error:
                    self.failure = str(error) or type(error).__name__
        return self.is_loaded

    @property
    def is_loaded(self) -> bool:
        """Whether some call of `ready` has got the code."""
        return self._entry is not None

    def __call__(self, *arguments: P.args, **no_keywords: P.kwargs) -> None:
        table: list[int] = []
        for kind, value in zip(self._kinds, _flattened(arguments), strict=True):
            if kind is float:
                table += struct.unpack("q", struct.pack("d", value))
            elif kind is int:
                table.append(int(value))
            elif value.dtype == kind and value.ndim == 1 and value.flags.c_contiguous:
                table += value.ctypes.data, len(value)
            else:
                raise TypeError(f"a kernel takes flat arrays of {kind}, not of {value.dtype}")
        self._entry((ctypes.c_int64 * len(table))(*table))

    @cached_property
    def name(self) -> str:
        return f"{self.function.__module__}:{self.function.__name__}"

    @cached_property
    def key(self) -> str:
        """Changes with all that the code depends on."""
        return cache.key_of(self.function)

    @cached_property
    def _kinds(self) -> list[Any]:
        def leaves(owner: Any) -> Iterator[Any]:
            for kind in parameter_types(owner).values():
                yield from leaves(kind) if hasattr(kind, "_fields") else [kind]

        return list(leaves(self.function))

    def _fetch(self, patience: float) -> None:
        if self._compiler is None:
            if code := cache.read(self.key):
                self._load(code)
                return
            self._compiler = _start_compiler(self.name)
        try:
            sent = self._compiler.communicate(timeout=max(patience, 1e-3))[0]
        except subprocess.TimeoutExpired:
            return
        if not (code := cache.unsealed(sent) or cache.read(self.key)):
            said = sent.decode(errors="replace").strip()[-300:]
            raise RuntimeError(said or f"its process ended with {self._compiler.returncode}")
        self._load(code)

    def _load(self, code: bytes) -> None:
        import llvmlite.binding as llvm

        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), cache.this_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        if not (address := self._engine.get_function_address(ENTRY)):
            raise RuntimeError("its code has no entry")
        self._entry = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address)

    def _forget_compiler(self) -> None:
        self._compiler, self._lock = None, threading.Lock()


def parameter_types(owner: Any) -> dict[str, Any]:
    """Return the types of a function's parameters or a tuple's fields; of an array, its dtype."""
    hints = typing.get_type_hints(owner).items()
    return {name: _dtype_in(kind) or kind for name, kind in hints if name != "return"}


def _dtype_in(kind: Any) -> np.dtype[Any] | None:
    if not (inner := typing.get_args(kind)):
        return None
    return _dtype_in(inner[-1]) or np.dtype(inner[-1])


def _flattened(values: tuple[Any, ...]) -> Iterator[Any]:
    for value in values:
        yield from _flattened(value) if isinstance(value, tuple) else [value]


def _start_compiler(name: str) -> subprocess.Popen[bytes]:
    """Start a process that goes on if this one ends, so that short solves fill the cache too."""
    if getattr(sys, "frozen", False) or not sys.executable:
        raise RuntimeError("this program has no Python to start")
    ours = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    return start_python(
        "teamhire_cp.kernels.compiler",
        [name, *cache.folders()],
        ours | {"OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )


def _forget_compilers() -> None:
    for kernel in _kernels:
        kernel._forget_compiler()


if hasattr(os, "register_at_fork"):  # they are the parent's to wait for
    os.register_at_fork(after_in_child=_forget_compilers)
