"""The engine's settings, each with its reason.

They were chosen on the instances of docs/benchmarks.md, on two cores. None of them can make an
answer wrong, only slow: the margins that validity rests on stand beside the code that they guard.

*Effort* is in rough seconds. A problem's *size* is the number of needs that a plan must meet.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from teamhire_cp.data.values import FrozenDict

SHARES = FrozenDict(
    {
        "case split": 100,  # where it applies, the other stages see little of the problem
        "column generation": 50,  # nearly every other stage waits for it
        "feasibility search": 10,  # it has only a few calls, and only while there is no plan
        "conflict clique": 30,  # it has only a few calls, which may spare the LP
        "repair": 10,  # it has only a few calls, and they are the likeliest to gain
        "rescheduling": 30,  # where these three apply, they are far ahead of the others
        "knapsack tree": 30,
        "knapsack LNS": 20,
        "annealing": 1.5,  # four times that while its plans are close to the best
        "row weighting": 1.5,  # it stands in for annealing on set cover
        "team reduction": 3,  # with heavy loads, these two choose the team that annealing cannot
        "diving": 6,
        "proof": 4,  # it gains nothing until it is done, so it cannot earn its time
        "whole model": 4,  # the same
        "stalled LP": 4,  # every bound and core waits for what it gains
        "LNS": 2,  # its gains are small but steady
        "branch and price": 1.3,  # with the boost, that is a thread of its own
        "node MIP": 1.5,  # it finds the last few plans of a proof
        "core MIP": 0.7,  # its calls are long, and pay mostly where the local search does not
    }
)


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The settings of one solve. Tests and benchmarks make others; users never need to."""

    # --- The scheduler
    # A stage's share of the time while it gains nothing. The default is 1, and 0 switches it off.
    shares: Mapping[str, float] = SHARES
    # A stage that pays in full adds so many times its share, which wins any stage a whole thread.
    boost: float = 15
    # A stage's payoff is that of its latest calls, over about this share of the time so far. With
    # more, the first gains, which are huge, would count for too long.
    memory: float = 0.15
    # A call waits while it would take more than this effort and this share of the time so far.
    # Otherwise the MIPs of a large problem hold every thread while the heuristics gain most.
    longest_first_call: float = 1.5
    longest_call_share: float = 0.3
    # The other threads start this late. A small problem is over by then, with no solver loaded.
    solo_seconds: float = 0.3
    # From so many threads on, a proof gets half of them. This one is not measured.
    many_threads: int = 8
    # From this time limit on, one thread waits for compiled code, so that the run repeats exactly.
    limit_worth_waiting: float = 30

    # --- Small problems
    # Up to so many pairs, the solver alone is quicker than the LP.
    tiny_pairs: int = 150
    # Up to this size, a very short search often finds the optimum. Cuts on the cost are left out,
    # as they level the reduced costs, which widens the core of the proof.
    small_size: int = 300
    # Its annealing starts so many times as hot, which halves its distance from the optimum where
    # all skills are equally common.
    small_heat: float = 3.3
    # With up to so many pairs the solver needs no good duals, so the LP gets only so many rounds.
    few_pairs: int = 1500
    few_rounds: int = 12

    # --- Wide gaps
    # A gap is wide from this share on.
    wide_gap: float = 0.05
    # The solver then gets the whole model, if that has side rows and no more pairs than this.
    whole_pairs: int = 20_000
    # If it is still wide when the time is up, after this long, the result names the hard rows.
    seconds_to_blame: float = 5

    # --- Case splits
    # A variable is split on first if it is in so many rows on the work of single people.
    people_for_cases: int = 10
    # With few pairs the split waits for this effort, as the solver is mostly quicker without it.
    small_split_delay: float = 3

    # --- Column generation
    # The tree waits for the LP, so it ends after so many rounds, or so many in a row that fail.
    most_rounds: int = 60
    patience: int = 4
    # An LP that ends further than this share from its bound has stalled. It then goes on beside the
    # other stages until so many rounds in a row fail, exactly if it has no more entries than this.
    stalled_gap: float = 0.005
    stalled_patience: int = 12
    exact_lp_entries: int = 30_000
    # The duals can guide a search once the LP is within this share of its bound.
    rough_gap: float = 0.03
    # If that takes more than this effort, a first search starts from within this share.
    slow_lp_effort: float = 1.7
    very_rough_gap: float = 0.15
    # New cuts upset the duals, so they wait until the LP is within these shares. With cuts from the
    # start, the bound at 12,390 projects came a third later or more.
    gap_for_cuts: float = 0.1
    gap_for_hire_cuts: float = 0.03
    # There are at most so many cuts on the cost, as each needs the LP solved again.
    most_cost_cuts: int = 3
    # Cuts try the subsets of so many of a project's needs. On bibsonomy-30 that lifts the bound
    # from 8,624 to 8,663, and all subsets reached only 8,668.
    needs_per_cut_search: int = 12
    # The duals are stabilised from so many kinds of project on. At 12,390 projects that saves a
    # quarter of the time to a useful bound, and at 1,239 nothing.
    kinds_to_stabilise: int = 2000
    # Pricing takes so many pairs at once, which bounds its memory.
    pricing_block: int = 1_000_000

    # --- Branch and price
    # The first call is short, as a split or two often settle a small problem. Later ones double.
    first_tree_effort: float = 0.15
    most_tree_effort: float = 1
    # Strong branching tries so many decisions at the root, and at other nodes. Trying only two or
    # three more than the best so far took up to five times the nodes.
    root_candidates: int = 40
    candidates: int = 20
    # It stops after so many in a row that are no better.
    lookahead: int = 5
    # Its estimates are too high, so up to so many candidates are priced in earnest: the next one,
    # whenever the best so far gives less than this share of the next one's estimate.
    candidates_priced: int = 4
    letdown: float = 0.1
    # A node's LP gets so many rounds, or fewer once it is solved to this share of its distance from
    # the cutoff. More accuracy would seldom prune it.
    node_rounds: int = 8
    node_accuracy: float = 0.1
    # That distance counts for at most this share of the bound. Where no node can be pruned, sloppy
    # LPs lose the little that each branching gains: at 2%, bibsonomy-30's tree gained a third less.
    node_reach: float = 0.004
    # Nodes look for cuts only if the root's carry this share of its prices. With less, the cuts
    # took a third of the time and saved no node.
    cut_share: float = 0.05
    # Idle columns stay in a node's LP up to so many for each need, as a child may ask for them.
    node_pairs_per_need: int = 6
    # The tree stops growing at about this many bytes, so that a long solve does not fill memory.
    tree_bytes: int = 400_000_000
    # A tree that has closed this share of its gap may well be the proof, so the solver waits.
    closing_share: float = 0.2
    # It is given this much effort to show that.
    tree_trial_effort: float = 2

    # --- Restricted MIPs
    # In one effort, a solver gets nowhere on a core of more pairs than this.
    pairs_per_effort: int = 1500
    # Without a local optimum, the core gets so many times that. On freelancer-691, its first plan
    # came just as the usual effort ran out, and was then lost as often as not.
    first_plan_patience: float = 3
    # In one effort, it can be expected to prove a core of so many pairs.
    proof_pairs_per_effort: int = 175
    # A core that this effort should prove is given to the solver at once.
    quick_proof_effort: float = 8
    # The first attempt at a proof gets this much, as one that is cut short loses its whole tree.
    first_proof_effort: float = 40
    # A proof starts again once a new plan closes this share of the gap. CP-SAT proves uniform-30 in
    # 8 s from the optimum, and not in 24 s from a team that is 1.4% dearer.
    restart_share: float = 0.25

    # --- Local search
    # The first run takes so many steps, about a second, but from 1,000 to 20,000 for each need.
    usual_steps: int = 5_000_000
    # Runs restart, each so much longer than the last, as no one length suits all time limits.
    step_growth: float = 1.25
    # A run with fewer steps for each need is followed by one of twice the length. On market-1239,
    # 1,000 leave a gap of 5%, and 2,000 about 0.6%.
    short_run: int = 1500
    # No one temperature suits all problems, so a run that gains nothing is followed by a hotter
    # one, if it has so many steps for each need in which to cool.
    long_run: int = 5000
    # Runs take turns on cores of so many pairs for each need: narrow ones are searched better, and
    # wide ones hold more good plans.
    core_widths: tuple[int, ...] = (4, 7, 3)
    # The same for row weighting, whose steps take far longer.
    cover_steps: int = 60_000
    cover_core_widths: tuple[int, ...] = (1, 6, 3)
    # The payoff that a run claims if its plan is within half the gap of the best. With the boost,
    # that gives it about one thread in two.
    local_search_promise: float = 0.2
    # With so many projects for each member, no local move can tell whether a hire pays.
    heavy_load: int = 4

    # --- Large neighbourhood search
    # The first neighbourhood has so many projects. Later ones adapt to what this effort can finish.
    first_neighbourhood: int = 20
    neighbourhood_effort: float = 0.7

    # --- Repairing an earlier plan
    # Each call keeps the members whom the LP hires by more than the next of these. On
    # freelancer-100 the first nearly always finds the new optimum, in half of this effort.
    repair_agreements: tuple[float, ...] = (0.5, 0.9)
    repair_effort: float = 1.5

    # --- Preferences
    # From so many needs on, their exact model alone finds little, so a relaxed one is solved first.
    needs_to_relax_preferences: int = 200

    def share(self, stage: str) -> float:
        return self.shares.get(stage, 1)

    def without(self, *stages: str) -> Tuning:
        """Return these settings with some stages switched off."""
        return replace(self, shares=FrozenDict({**self.shares, **dict.fromkeys(stages, 0)}))
