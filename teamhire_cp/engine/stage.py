"""The interface of a stage, and the state that the stages share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from teamhire_cp.compiler.arrays import Ints
from teamhire_cp.compiler.problem import Plan
from teamhire_cp.engine.bound.branching import Tree
from teamhire_cp.engine.bound.certifying import CertifyingTree
from teamhire_cp.engine.bound.master import Master
from teamhire_cp.engine.bound.notebook import Notebook
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.bound.warm_start import LpStart
from teamhire_cp.engine.context import Search
from teamhire_cp.kernels import Kernel
from teamhire_cp.running.tuning import Tuning

if TYPE_CHECKING:
    from teamhire_cp.engine.stages.case_split import Split

LOCAL_OPTIMA = 6


class LpState(IntEnum):
    """How far column generation has come."""

    STARTING = 0
    VERY_ROUGH = 1
    ROUGH = 2
    SOLVED = 3


@dataclass
class Shared:
    """What one stage leaves for the others. Fields are replaced whole, so they need no lock."""

    lp_start: LpStart | None = None  # from an earlier solve
    hint: Plan | None = None  # a good plan of an earlier solve, which is no longer valid
    notebook: Notebook | None = None  # if a certificate is wanted
    is_settled: bool = False  # the solver has done all it can, and only a certificate is to come
    lp: LpState = LpState.STARTING
    root: Relaxation | None = None  # the LP's best round so far
    stalled: Master | None = None  # if column generation has ended short of solved
    tree: Tree | None = None  # once the LP is solved
    node: Relaxation | None = None  # the node that the solver searched last
    local_optima: list[Ints] = field(default_factory=list)  # the pairs of the latest ones
    split: Split | None = None  # the cases of a variable that is branched on first
    steps: int = 0  # the length of the longest annealing run so far
    auction_rounds: int = 0  # the length of the longest auction so far
    core_size: int = 0  # the pairs in the widest core that the solver has been given
    is_proving: bool = False  # the solver is at work on a core that holds every better plan
    has_knapsack_tree: bool = False  # that stage has begun
    elapsed: float = 0.0  # the effort so far, for each thread
    # Starts these same stages on another problem, and returns what makes one call of them.
    open_search: Callable[[Search, Shared], Callable[[], bool]] | None = None

    @property
    def relaxation(self) -> Relaxation:
        """The root, for a stage that knows that there is one."""
        assert self.root
        return self.root

    def plant_tree(self) -> None:
        """Start a tree from the root as it is now."""
        root = self.relaxation
        self.tree = CertifyingTree(root, self.notebook) if self.notebook else Tree(root)

    def settle(self, search: Search) -> None:
        """Note that the solver has got to the end of all better plans, or of what it may do."""
        self.is_settled = True
        if not self.notebook:
            search.clock.stop("solver-limit")  # a proof would have stopped it already

    def is_closing(self, tuning: Tuning) -> bool:
        """Whether the tree has come so far that it may well be the proof."""
        return self.tree is not None and self.tree.progress >= tuning.closing_share

    def keep(self, pairs: Ints) -> None:
        """Keep the pairs of a local optimum, in place of the oldest."""
        self.local_optima = [*self.local_optima[1 - LOCAL_OPTIMA :], pairs]


class Work(NamedTuple):
    """What one call of a stage did."""

    effort: float  # counted in steps or the like, so that it is the same in every run
    promise: float = 0.0  # a payoff from 0 to 1 that it claims, as its gains are still to come
    gain: float = 0.0  # the share of the gap that it closed; the scheduler fills that in


class Stage(ABC):
    """A method that the scheduler calls again and again, each time for a slice of its work.

    It hands its plans and bounds to `self.search`. Only one thread uses an instance at a time.
    """

    name: ClassVar[str]
    kernels: ClassVar[tuple[Kernel[...], ...]] = ()  # the compiled code that it uses
    has_copies: ClassVar[bool] = False  # whether more threads run more instances of it
    certifies: ClassVar[bool] = False  # whether a certificate can carry its bounds
    threads = 1  # that one call keeps busy

    def __init__(self, search: Search, shared: Shared, copy: int = 0) -> None:
        self.search, self.shared, self.copy = search.for_stage(self.name), shared, copy
        self.tuning, self.random = search.tuning, search.random(copy, *self.name.encode())
        self.prepare()

    @classmethod
    def suits(cls, search: Search) -> bool:
        """Whether the stage could ever apply to this problem."""
        return True

    @classmethod
    def copies(cls, cores: int) -> int:
        """Return how many instances it has. As a rule, one thread is left for the other stages."""
        return max(cores - 1, 1) if cls.has_copies else 1

    def prepare(self) -> None:  # noqa: B027 - most stages keep no state
        """Set up the stage's own state."""

    def applies(self) -> bool:
        """Whether there is something to do now."""
        return True

    def next_effort(self) -> float:
        """Return a quick guess at the next call's effort, if that may be long."""
        return 0

    def prospect(self) -> float:
        """Return the payoff, from 0 to 1, that the state of the search promises it just now."""
        return 0

    @abstractmethod
    def run(self) -> Work:
        """Do one slice of work, of about a second if it can be cut that short."""
