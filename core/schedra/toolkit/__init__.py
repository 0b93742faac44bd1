"""Parts that propagators and strategies share."""

from schedra.toolkit.budgets import Budgets
from schedra.toolkit.heap import Heap
from schedra.toolkit.order import Order
from schedra.toolkit.profile import Profile
from schedra.toolkit.random import Random
from schedra.toolkit.tasks import Tasks, mirrored
from schedra.toolkit.theta import ThetaLambdaTree, ThetaTree

__all__ = ["Budgets", "Heap", "Order", "Profile", "Random", "Tasks", "ThetaLambdaTree", "ThetaTree", "mirrored"]
