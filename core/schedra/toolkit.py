"""Parts that propagators and strategies share."""

from schedra.algorithms.batch import Batch
from schedra.algorithms.energy import EnergyPrecedence
from schedra.algorithms.machine import NOBODY, MachineRule
from schedra.algorithms.precedences import PrecedenceGraph, order_matrix
from schedra.algorithms.profile import Profile
from schedra.algorithms.ranking import Ranking
from schedra.algorithms.structures.backoff import Backoff
from schedra.algorithms.structures.bits import BitRows
from schedra.algorithms.structures.given import Given
from schedra.algorithms.structures.graphs import components, strong_components
from schedra.algorithms.structures.heap import Heap
from schedra.algorithms.structures.order import Order
from schedra.algorithms.structures.random import Random
from schedra.algorithms.tasks import Tasks, mirrored
from schedra.algorithms.theta import ThetaLambdaTree, ThetaTree
from schedra.analysis.budgets import Budgets
from schedra.analysis.transitions import Transitions
from schedra.kernel.grouping import spread

__all__ = [
    "NOBODY", "Backoff", "Batch", "BitRows", "Budgets", "EnergyPrecedence", "Given", "Heap", "MachineRule", "Order",
    "PrecedenceGraph", "Profile", "Random", "Ranking", "Tasks", "ThetaLambdaTree", "ThetaTree", "Transitions",
    "components", "mirrored", "order_matrix", "spread", "strong_components",
]  # fmt: skip
