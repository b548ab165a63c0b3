"""The stages of the engine. To add one, write its module and list it here."""

from teamhire_cp.engine.stages.annealing import Annealing
from teamhire_cp.engine.stages.auctions import Auctions
from teamhire_cp.engine.stages.branch_and_price import BranchAndPrice
from teamhire_cp.engine.stages.case_split import CaseSplit
from teamhire_cp.engine.stages.column_generation import ColumnGeneration
from teamhire_cp.engine.stages.conflict_clique import ConflictClique
from teamhire_cp.engine.stages.core_mip import CoreMip
from teamhire_cp.engine.stages.cover_search import RowWeighting
from teamhire_cp.engine.stages.diving import Diving
from teamhire_cp.engine.stages.feasibility import Feasibility
from teamhire_cp.engine.stages.greedy import Greedy
from teamhire_cp.engine.stages.knapsack_search import KnapsackBound, KnapsackLns
from teamhire_cp.engine.stages.lns import Lns
from teamhire_cp.engine.stages.negotiation import Negotiation
from teamhire_cp.engine.stages.node_mip import NodeMip
from teamhire_cp.engine.stages.peak_load import PeakLoad
from teamhire_cp.engine.stages.proof import Proof
from teamhire_cp.engine.stages.repair import Repair
from teamhire_cp.engine.stages.rescheduling import Rescheduling
from teamhire_cp.engine.stages.stalled_lp import StalledLp
from teamhire_cp.engine.stages.team_reduction import TeamReduction
from teamhire_cp.engine.stages.whole_model import TinyModel, WholeModel

OPENING = (Auctions, Greedy, PeakLoad, TinyModel)  # once each, in this order
SCHEDULED = (  # their first calls come in this order
    CaseSplit,
    Rescheduling,
    ConflictClique,
    ColumnGeneration,
    Auctions,
    Feasibility,
    Repair,
    KnapsackBound,
    KnapsackLns,
    TeamReduction,
    Diving,
    Negotiation,
    Annealing,
    RowWeighting,
    Proof,
    StalledLp,
    BranchAndPrice,
    CoreMip,
    NodeMip,
    Lns,
    WholeModel,
)
