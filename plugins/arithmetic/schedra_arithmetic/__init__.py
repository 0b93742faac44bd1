"""The arithmetic family: what expressions come to once differences have gone to the temporal network."""

from collections.abc import Iterable

from schedra.model import Model, Rounded
from schedra.plugin import Arc, Clause, Inequality, Maximum, Rule, hookimpl
from schedra_arithmetic.budgets import post_surrogate
from schedra_arithmetic.linear import Linear
from schedra_arithmetic.maximum import Support
from schedra_arithmetic.nonlinear import post_nonlinear
from schedra_arithmetic.simplex import post_simplex


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "arithmetic.linear",
            "Bounds each term of a weighted sum by the room that the others leave.",
            Inequality,
            lambda problem, inequality: problem.add(Linear(problem, inequality)),
            enforces=True,
        ),
        Rule(
            "arithmetic.maximum",
            "Keeps a maximum within reach of its candidates, and raises the last one that can reach it.",
            Maximum,
            lambda problem, maximum: problem.add(Support(problem, maximum)),
            enforces=True,
        ),
        Rule(
            "arithmetic.nonlinear",
            "Bounds a product, a quotient, a power or a formula of such by its operands, and those by it.",
            Rounded,
            post_nonlinear,
            enforces=True,
        ),
        Rule(
            "arithmetic.simplex",
            "Solves sums and precedences together, where apart they would move bounds one tick at a time.",
            (Arc, Inequality, Maximum),
            post_simplex,
            batch=True,
        ),
        Rule(
            "arithmetic.budgets",
            "Adds up several budgets on the same modes, weighted so that the sum is tighter than any of them.",
            Model,
            post_surrogate,
            pays=lambda problem, model: "alternatives" in problem.view.parts or None,
        ),
        Rule(
            "arithmetic.boolean",
            "Makes the last open literal of a clause true.",
            Clause,
            lambda problem, clause: problem.add_clause(clause.literals),
            enforces=True,
        ),
    ]
