"""Growing the tree of `bound.branching`, which says why its bound is valid."""

from __future__ import annotations

from teamhire_cp.engine.bound.certifying import CertifyingTree
from teamhire_cp.engine.bound.master import LP_KERNELS
from teamhire_cp.engine.stage import Stage, Work


class BranchAndPrice(Stage):
    name = "branch and price"
    kernels = LP_KERNELS
    certifies = True

    def prepare(self) -> None:
        self._effort = self.tuning.first_tree_effort

    def applies(self) -> bool:
        # While the code is being compiled, the solver makes more of the time.
        is_compiling = any(not (kernel.ready() or kernel.failure) for kernel in self.kernels)
        return self.shared.tree is not None and self.shared.tree.can_grow and not is_compiling

    def run(self) -> Work:
        tree = self.shared.tree
        assert tree
        before = tree.effort
        tree.grow(self._effort, self.search.raise_bound)
        if isinstance(tree, CertifyingTree) and tree.is_exhausted:
            self.search.incumbent.warn(
                "the search ended, as its certificate cannot grow any larger"
            )
            self.search.clock.stop("memory-limit")
        self._effort = min(2 * self._effort, self.tuning.most_tree_effort)
        return Work(tree.effort - before, promise=self.shared.is_closing(self.tuning))
