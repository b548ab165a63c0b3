"""What a heuristic consists of, so that a study never resumes with rows from other code.

The walk follows everything that a function refers to: helpers, classes, modules and data. It stops
at installed libraries, whose versions are noted, and lists what it cannot see into.
"""

from __future__ import annotations

import copyreg
import dis
import functools
import hashlib
import importlib
import importlib.util
import inspect
import logging
import site
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from teamhire_cp.data.records import Booking, Expert, Project
from teamhire_cp.data.rules import Rule
from teamhire_cp.io.json_format import SINCE_VERSION_4

# Code that uses one of these can depend on what no walk reaches.
UNSEEN = {
    *("eval", "exec", "globals", "__import__", "import_module", "run_path", "environ", "getenv"),
    *("open", "read_text", "read_bytes", "read_csv", "read_excel", "read_parquet", "read_pickle"),
    *("load", "loadtxt", "subprocess", "system", "ctypes", "urlopen", "requests"),
}
_NOT_CODE = {"__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "_abc_impl"}
_NOT_CODE |= {"__dataclass_fields__", "__slotnames__", "__annotations__", "__orig_bases__"}
_LAZY_ANNOTATIONS = {"__annotate__", "__annotate_func__", "__annotations_cache__"}  # Python 3.14's
_ALWAYS_LIBRARIES = {"teamhire_cp", *sys.stdlib_module_names} - {"__main__"}
_INSTALLED = (
    *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")),
    *site.getsitepackages(),
    site.getusersitepackages(),
)


def is_installed(module: types.ModuleType | None) -> bool:
    """Whether a module can be expected in a worker: it is a library, and not the user's script."""
    if module is None or module.__name__ == "__main__":
        return False
    if module.__name__.partition(".")[0] in _ALWAYS_LIBRARIES:
        return True
    place = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), "")
    return place.startswith(_INSTALLED)


def is_dispatcher(thing: object) -> bool:
    """Whether `functools.singledispatch` has made this."""
    return inspect.isfunction(thing) and {"registry", "_clear_cache"} <= vars(thing).keys()


class Fingerprint:
    """A digest of a heuristic, with the modules and libraries that it uses.

    From Python 3.13 on, classes note their line. `with_lines` counts that, as stored studies did.
    """

    def __init__(self, heuristic: object, *, with_lines: bool = False) -> None:
        self._with_lines = with_lines
        self.modules: set[types.ModuleType] = set()  # the user's own
        self.libraries: set[str] = set()
        self.unseen: set[str] = set()
        home = getattr(getattr(heuristic, "func", heuristic), "__module__", None) or ""
        self._home = home.partition(".")[0]  # its own package counts as code, even if installed
        self._met: dict[int, tuple[int, object]] = {}
        self._hash = hashlib.sha256()
        pending = [heuristic]
        while pending:
            pending += reversed(list(self._parts(pending.pop())))
        self.digest = self._hash.hexdigest()[:16]

    def _parts(self, thing: Any) -> Iterator[Any]:
        """Take in what a thing is, and yield what it refers to."""
        if type(thing) in (str, bytes, int, float, complex, bool, type(None), type(...)):
            self._note(hex(thing) if type(thing) is int else repr(thing))
        elif type(thing) in (tuple, set, frozenset):  # equal ones may or may not be one object
            self._note(f"{type(thing).__name__} {len(thing)}")
            yield from thing if type(thing) is tuple else sorted(thing, key=repr)
        elif id(thing) in self._met:
            self._note(f"again {self._met[id(thing)][0]}")
        else:
            self._met[id(thing)] = len(self._met), thing
            self._note(type(thing).__name__)
            yield from self._insides(thing)

    def _insides(self, thing: Any) -> Iterator[Any]:
        if inspect.ismodule(thing):
            if self._is_library(thing.__name__):
                yield thing.__name__
            else:
                yield {k: v for k, v in vars(thing).items() if not k.startswith("__")}
        elif inspect.iscode(thing):
            self.unseen |= UNSEEN.intersection(thing.co_names)
            steps, constants = thing.co_code, thing.co_consts
            if "__firstlineno__" in thing.co_names and not self._with_lines:
                steps, constants = b"", _steps_without_line(thing)
            yield steps, thing.co_names, constants, thing.co_exceptiontable
            yield thing.co_varnames, thing.co_argcount, thing.co_kwonlyargcount
        elif inspect.isfunction(thing):
            yield from self._of_function(thing)
        elif inspect.isclass(thing):
            if self._is_library(thing.__module__):
                yield thing.__module__, thing.__qualname__
            else:
                idle = _NOT_CODE if self._with_lines else _NOT_CODE | _LAZY_ANNOTATIONS
                yield thing.__bases__, {k: v for k, v in vars(thing).items() if k not in idle}
        elif type(thing) is list:
            yield tuple(thing)
        elif type(thing) in (dict, types.MappingProxyType):
            yield tuple(thing.items())
        else:
            yield from self._of_object(thing)

    def _of_function(self, function: Any) -> Iterator[Any]:
        if is_dispatcher(function):  # the rest of it is a cache
            yield function.registry
            return
        for cell in function.__closure__ or ():  # also a library's decorator, around the user's
            with suppress(ValueError):
                yield cell.cell_contents
        yield vars(function)
        if self._is_library(function.__globals__.get("__name__")):
            yield function.__module__, function.__qualname__
            return
        yield function.__code__, function.__defaults__, function.__kwdefaults__
        for steps in map(list, map(dis.get_instructions, _with_inner(function.__code__))):
            for place, step in enumerate(steps):
                if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval != "__name__":
                    yield function.__globals__.get(step.argval)
                elif step.opname == "IMPORT_NAME":
                    given = [s.argval for s in steps[:place] if s.opname != "EXTENDED_ARG"][-2:]
                    yield from self._imported(step.argval, function.__globals__, *given)

    def _imported(self, name: str, scope: Any, level: int, names: Any) -> Iterator[Any]:
        try:
            if not level and not self._is_own_source(name.partition(".")[0]):
                self.libraries.add(name.partition(".")[0])
            else:
                yield __import__(name, scope, None, names, level)
        except Exception:
            self.unseen.add(f"import {name}")

    def _of_object(self, thing: Any) -> Iterator[Any]:
        if isinstance(thing, property):
            yield thing.fget, thing.fset
        elif isinstance(thing, functools.cached_property | functools.singledispatchmethod):
            yield thing.func
        elif inspect.ismethod(thing):
            yield thing.__func__, thing.__self__
        elif callable(wrapped := inspect.getattr_static(thing, "__wrapped__", None)):
            yield wrapped  # by a cache or a compiler
        elif isinstance(thing, staticmethod | classmethod):
            yield thing.__func__
        elif isinstance(thing, np.ndarray) and thing.dtype != object:
            yield str(thing.dtype), thing.shape, hashlib.sha256(thing.tobytes()).digest()
        elif isinstance(thing, Mapping) and self._is_library(type(thing).__module__):
            yield tuple(thing.items()), getattr(thing, "default_factory", None)
        elif not isinstance(
            thing, logging.Logger | types.MemberDescriptorType | types.GetSetDescriptorType
        ):
            yield type(thing)
            try:
                reduce = copyreg.dispatch_table.get(type(thing))
                recipe = reduce(thing) if reduce else thing.__reduce_ex__(4)
            except Exception:
                self.unseen.add(f"a {type(thing).__name__}")
                return
            for part in [recipe] if isinstance(recipe, str) else _as_released(thing, recipe):
                yield tuple(part) if isinstance(part, Iterator) else part

    def _is_library(self, name: str | None) -> bool:
        module, package = sys.modules.get(name or ""), (name or "").partition(".")[0]
        if is_installed(module) and (package != self._home or package in _ALWAYS_LIBRARIES):
            self.libraries.add(package)
            return True
        if module is not None:
            self.modules.add(module)
        return False

    def _is_own_source(self, package: str) -> bool:
        """Whether a package is the user's own, without importing it."""
        if package in _ALWAYS_LIBRARIES:
            return False
        spec = importlib.util.find_spec(package)
        place = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), ""))
        return package == self._home or not (place or "").startswith(_INSTALLED)

    def _note(self, text: str) -> None:
        self._hash.update(text.encode(errors="backslashreplace") + b"\0")


def _as_released(thing: object, recipe: tuple[Any, ...]) -> tuple[Any, ...]:
    """Leave out a record's newer fields if they are unset, so that stored fingerprints hold."""
    if not isinstance(thing, Booking | Expert | Project | Rule):
        return recipe
    newer = SINCE_VERSION_4.intersection(vars(thing))
    unset = {name for name in newer if getattr(thing, name) == getattr(type(thing), name)}
    return *recipe[:2], {k: v for k, v in recipe[2].items() if k not in unset}, *recipe[3:]


def _steps_without_line(code: types.CodeType) -> tuple[object, ...]:
    """Return the steps of a class's body, without the one that loads its line."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    line = next(n for n, step in enumerate(steps) if step.argval == "__firstlineno__") - 1
    # Constants count by value, and not by their places, which the line's may shift.
    del steps[line]
    return tuple((s.opname, s.argval if s.opcode in dis.hasconst else s.arg) for s in steps)


def _with_inner(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in filter(inspect.iscode, code.co_consts):
        yield from _with_inner(constant)
