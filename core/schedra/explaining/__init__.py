"""`Model.explain`: why a model has no schedule."""

from __future__ import annotations

from typing import TYPE_CHECKING

from schedra.explaining.explanation import Bound, Explanation
from schedra.model import Model

if TYPE_CHECKING:
    from schedra.solving.options import Options

__all__ = ["Bound", "Explanation", "explain"]


def explain(model: Model, options: Options, *, refuted: bool = False) -> Explanation:
    """`refuted` says that a solve has proved the model infeasible, which then needs no second proof."""
    from schedra.explaining.inquiry import Inquiry

    return Inquiry(model, options, refuted).run()
