"""Compiled code on disk. A file that is damaged or cannot be written counts as absent."""

from __future__ import annotations

import hashlib
import inspect
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
SEAL_BYTES = hashlib.sha256().digest_size


def folders() -> list[str]:
    """Return the folders to try, in the order that Numba's own cache has."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [os.path.abspath(os.path.join(chosen, "teamhire-cp"))]
    from platformdirs import user_cache_dir

    return [str(HERE / "__pycache__"), user_cache_dir("teamhire-cp")]


def this_machine() -> Any:
    """Return LLVM's description of this processor."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, cpu, features = _processor()
    # As in Numba: position-independent code is what a loader takes everywhere but on x86.
    reloc = "static" if triple.startswith("x86") else "default"
    return llvm.Target.from_triple(triple).create_target_machine(
        cpu, features, opt=2, reloc=reloc, codemodel="jitdefault", jit=True
    )


def key_of(function: Callable[..., Any]) -> str:
    """Return a name for a function's code that changes with the processor, and with the source.

    Its helpers must be in this package, or in modules beside its own.
    """
    import llvmlite

    setting = [Path(inspect.getfile(function)).name, llvmlite.__version__, *_processor()]
    digest = hashlib.sha256(" ".join(setting).encode())
    for folder in (Path(inspect.getfile(function)).parent, HERE):
        for source in sorted(folder.glob("*.py")):
            digest.update(source.read_bytes())
    return f"{function.__name__.strip('_')}-{digest.hexdigest()[:16]}"


def read(key: str, among: Sequence[str] = ()) -> bytes | None:
    """Return the code, if some folder has it whole."""
    for folder in among or folders():
        with suppress(OSError):
            if code := unsealed(Path(folder, f"{key}.code").read_bytes()):
                return code
    return None


def write(key: str, code: bytes, among: Sequence[str]) -> bool:
    """Keep the code in the first folder that takes it; return whether any did."""
    for folder in among:
        scratch = Path(folder, f"{key}.{os.getpid()}")
        try:
            scratch.parent.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(sealed(code))
            scratch.replace(Path(folder, f"{key}.code"))
            return True
        except OSError:
            with suppress(OSError):
                scratch.unlink()
    return False


def sealed(code: bytes) -> bytes:
    """Put a checksum before the code."""
    return hashlib.sha256(code).digest() + code


def unsealed(content: bytes) -> bytes | None:
    """Return the code, if its checksum is right."""
    return content[SEAL_BYTES:] if sealed(content[SEAL_BYTES:]) == content else None


def _processor() -> tuple[str, str, str]:
    import llvmlite.binding as llvm

    features = ""
    with suppress(RuntimeError):  # not every system tells
        features = llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features
