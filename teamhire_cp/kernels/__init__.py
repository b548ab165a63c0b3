"""Inner loops as machine code, compiled once in a process of their own.

Compiling takes seconds, holds Python's lock and cannot be interrupted, so no solve ever does it.
A solve only loads the finished code, which needs no Numba, and searches without it until then.
"""

from teamhire_cp.kernels.kernel import Kernel, called, inlined

__all__ = ["Kernel", "called", "inlined"]
