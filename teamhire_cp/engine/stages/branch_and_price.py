"""Growing the tree of `bound.branching`, which says why its bound is valid."""

from __future__ import annotations

from teamhire_cp.engine.bound.certifying import CertifyingTree
from teamhire_cp.engine.bound.master import LP_KERNELS
from teamhire_cp.engine.stage import Stage, Work

CANNOT_GROW = "the search ended, as its certificate cannot grow any larger"
NEEDS_SINGLE_PROJECTS = "copies"  # why a clock is stopped


class BranchAndPrice(Stage):
    name = "branch and price"
    kernels = LP_KERNELS
    certifies = True

    def prepare(self) -> None:
        self._effort = self.tuning.first_tree_effort

    def applies(self) -> bool:
        # While the code is being compiled, the solver makes more of the time.
        is_compiling = any(not (kernel.ready() or kernel.failure) for kernel in self.kernels)
        can_grow = self.shared.tree is not None and self.shared.tree.can_grow
        return (can_grow and not is_compiling) or self._is_spent()

    def prospect(self) -> float:
        return self.shared.is_closing(self.tuning)

    def run(self) -> Work:
        tree = self.shared.tree
        assert tree
        if self._is_spent():
            if tree.is_full:
                self.search.incumbent.warn(CANNOT_GROW)
            self.search.clock.stop("memory-limit" if tree.is_full else NEEDS_SINGLE_PROJECTS)
            return Work(0)
        before = tree.effort
        tree.grow(self._effort, self.search.raise_bound)
        self._effort = min(2 * self._effort, self.tuning.most_tree_effort)
        return Work(tree.effort - before)

    def _is_spent(self) -> bool:
        """Whether only a certificate is to come, and the tree can add nothing to it."""
        tree = self.shared.tree
        return self.shared.is_settled and isinstance(tree, CertifyingTree) and tree.is_spent
