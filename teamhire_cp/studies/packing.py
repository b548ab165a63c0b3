"""A heuristic or a model as bytes. It takes the user's code along, so a worker needs no files."""

from __future__ import annotations

import functools
import io
import threading
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any

import cloudpickle

from teamhire_cp.data.errors import InputError
from teamhire_cp.studies.fingerprints import Fingerprint, is_dispatcher, is_installed

_registry_lock = threading.Lock()  # cloudpickle has one list of such modules for the process


def packed(label: str, function: object, fingerprint: Fingerprint | None) -> bytes:
    """Return a function, or None, for `pickle.loads`."""
    modules = fingerprint.modules if fingerprint else ()
    own = [module for module in modules if not is_installed(module)]
    home = getattr(getattr(function, "func", function), "__module__", None)
    # A module that holds, say, a lock cannot travel; on this machine a worker can import it.
    for travelling in (own, [module for module in own if module.__name__ == home]):
        try:
            return _dumps(function, travelling)
        except Exception as error:
            failure = error
    raise InputError(f"{label} cannot be sent to a worker process: {failure}") from failure


def _dumps(function: object, by_value: Iterable[ModuleType]) -> bytes:
    with _registry_lock:
        known = cloudpickle.list_registry_pickle_by_value()
        added = [module for module in by_value if module.__name__ not in known]
        try:
            for module in added:
                cloudpickle.register_pickle_by_value(module)
            _Pickler(content := io.BytesIO()).dump(function)
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)
    return content.getvalue()


class _Pickler(cloudpickle.Pickler):
    """Also takes the wrappers of functools, which go by name or hold what cannot be pickled."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, functools.cached_property):
            return _cached_property, (thing.func, thing.attrname)
        if type(thing) is type(functools.cache(len)):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        if is_dispatcher(thing):
            return _dispatcher, (dict(thing.registry),)
        return super().reducer_override(thing)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _dispatcher(registry: dict[type, Any]) -> Any:
    dispatcher = functools.singledispatch(registry[object])
    for kind, function in registry.items():
        dispatcher.register(kind, function)
    return dispatcher


def _cached_property(function: Callable[[Any], Any], name: str) -> Any:
    cached = functools.cached_property(function)
    cached.attrname = name
    return cached
