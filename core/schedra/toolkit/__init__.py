"""Parts that propagators and strategies share."""

from schedra.solving.graphs import strong_components
from schedra.toolkit.backoff import Backoff
from schedra.toolkit.batch import Batch
from schedra.toolkit.bits import BitRows
from schedra.toolkit.budgets import Budgets
from schedra.toolkit.energy import EnergyPrecedence
from schedra.toolkit.given import Given
from schedra.toolkit.heap import Heap
from schedra.toolkit.machine import NOBODY, MachineRule
from schedra.toolkit.order import Order
from schedra.toolkit.precedences import PrecedenceGraph, order_matrix
from schedra.toolkit.profile import Profile
from schedra.toolkit.random import Random
from schedra.toolkit.tasks import Tasks, mirrored
from schedra.toolkit.theta import ThetaLambdaTree, ThetaTree
from schedra.toolkit.transitions import Transitions

__all__ = [
    "NOBODY", "Backoff", "Batch", "BitRows", "Budgets", "EnergyPrecedence", "Given", "Heap", "MachineRule", "Order",
    "PrecedenceGraph", "Profile", "Random", "Tasks", "ThetaLambdaTree", "ThetaTree", "Transitions", "mirrored",
    "order_matrix", "strong_components",
]  # fmt: skip
