"""The process that compiles a kernel: `python -m teamhire_cp.kernels.compiler NAME FOLDER...`

It leaves the code in one of the folders, or else writes it, or why there is none, to its output.
"""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

from teamhire_cp.kernels import cache
from teamhire_cp.kernels.kernel import ENTRY, Kernel, calls, helpers

SECONDS_FOR_OTHERS = 120  # to wait for another process that is compiling the same kernel
# Nothing here allocates or raises, so the code needs nothing of Numba's when it runs.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
C_LIBRARY = {"memcpy", "memmove", "memset", "exp", "log"}


def machine_code(kernel: Kernel[...]) -> bytes:
    """Return an object file with one symbol, which calls the kernel on a table of arguments."""
    os.environ["NUMBA_OPT"] = "0"  # it would optimise each helper again in each of its callers
    import llvmlite.binding as llvm
    import numba
    from numba.extending import register_jitable

    from teamhire_cp.kernels.tables import Table

    for function in (*helpers, kernel.function):
        register_jitable(no_cfunc_wrapper=True, **OPTIONS)(function)
    table, names = Table(kernel.function), {"kernel": kernel.function}
    exec(f"def entry(table): kernel({', '.join(f'table.{name}' for name in table.fields)})", names)
    entry = numba.cfunc(numba.void(table), **OPTIONS)(names["entry"])

    module, machine = llvm.parse_assembly(entry.inspect_llvm()), cache.this_machine()
    module.get_function(entry.native_name).name = ENTRY
    mangled = [f"{len(call.__name__)}{call.__name__}B" for call in calls]  # as in Numba's symbols
    for value in (*module.functions, *module.global_variables):
        if value.name != ENTRY and not value.is_declaration:
            value.linkage = "internal"
            if value.is_function:
                is_called = any(name in value.name for name in mangled)
                value.add_function_attribute("noinline" if is_called else "alwaysinline")
    for _ in range(2):  # it can take a second round to see that nothing raises
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        passes = llvm.create_pass_builder(machine, options)
        passes.getModulePassManager().run(module, passes)
        needed = {v.name for v in (*module.functions, *module.global_variables) if v.is_declaration}
        if not (missing := {name for name in needed - C_LIBRARY if not name.startswith("llvm.")}):
            return machine.emit_object(module)
    raise RuntimeError(f"the code would need {', '.join(sorted(missing))}")


def _compile_once(name: str, folders: Sequence[str]) -> bytes:
    """Return what the caller must be sent: nothing, if the cache has the code."""
    module, _, attribute = name.partition(":")
    kernel = getattr(importlib.import_module(module), attribute)
    with ExitStack() as held:
        for folder in folders:
            with suppress(OSError):
                lock = FileLock(Path(folder, f"{kernel.key}.lock"), timeout=SECONDS_FOR_OTHERS)
                held.enter_context(lock)
                break
        if cache.read(kernel.key, folders):
            return b""
        code = machine_code(kernel)
        return b"" if cache.write(kernel.key, code, folders) else cache.sealed(code)


if __name__ == "__main__":
    try:
        answer = _compile_once(sys.argv[1], sys.argv[2:])
    except Exception as error:
        answer = f"{type(error).__name__}: {error}".encode()
    sys.stdout.buffer.write(answer)
    sys.stdout.flush()
    os._exit(0)  # Numba takes a while to shut down
