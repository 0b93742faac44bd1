"""Says with precedences what a model says with comparisons, since rules and tactics look for structure by type."""

from schedra.model import LIMIT, Comparison, Constraint, Measure, Model, Precedence, linear_form


def rephrased(model: Model) -> Model:
    """A model with the same variables and the same solutions."""
    constraints = [_as_precedence(one) if isinstance(one, Comparison) else one for one in model.constraints]
    if all(new is old for new, old in zip(constraints, model.constraints, strict=True)):
        return model
    twin = model._twin()
    twin._constraints, twin._required = constraints, (None, [])
    return twin


def _as_precedence(comparison: Comparison) -> Constraint:
    """Only between mandatory intervals: an absent one meets every precedence, but has a value in a comparison."""
    sign = -1 if ">" in comparison.relation else 1
    factors, constant = linear_form([(sign, comparison.left), (-sign, comparison.right)])
    points = {
        factor: term
        for term, factor in factors.items()
        if isinstance(term, Measure) and term.part in ("start", "end") and not term.interval.optional
    }
    if len(factors) != 2 or points.keys() != {1, -1} or comparison.relation == "!=":
        return comparison
    first, second, delay = points[1], points[-1], constant + (comparison.relation in ("<", ">"))
    is_exact = comparison.relation == "=="
    if is_exact and (delay, first.part == "end") < (0, second.part == "end"):  # so that it points forward in time
        first, second, delay = second, first, -delay
    if first.interval is second.interval or abs(delay) > LIMIT:
        return comparison
    return Precedence(first.interval, first.part, second.interval, second.part, delay, is_exact)
