"""What a check can find, and how the model that shows it is made small."""

from collections.abc import Callable, Iterator
from enum import StrEnum

from schedra.language.model import submodel
from schedra.model import Model, StateUse, variables_in
from schedra.testing.brute import variables_of
from schedra.testing.scripts import as_python, with_python_names


class Fault(StrEnum):
    CUTS_SOLUTION = "cuts a solution"
    ACCEPTS_VIOLATION = "accepts a violation"
    WEAK_REASON = "gives a reason that does not imply its deduction"
    FALSE_REASON = "gives a reason that did not hold at the time"
    ASLEEP = "was not woken for a change from which it deduces"
    NO_FIXPOINT = "stops before its fixpoint, and is not woken by its own deductions"
    WEAKER = "prunes less than the other rule"
    BAD_DECISION = "takes a decision that is not open"
    FALSE_BOUND = "claims a bound past the optimum"
    WRONG_RANGE = "has a value outside its bounds"
    WRONG_FORM = "differs from its equivalent form"
    IDLE = "never deduced anything"
    RAISES = "raises an error"
    WRONG_ANSWER = "disagrees with brute force"


class CheckError(AssertionError):
    """A check failed. `model` is the smallest model found to show the `fault`, and `script` builds it."""

    def __init__(self, culprit: str, fault: Fault, model: Model, details: dict[str, str]) -> None:
        self.fault, self.model, self.script = fault, model, as_python(model)
        lines = [f"# {label}: {text}" for label, text in details.items()]
        super().__init__("\n".join([f"{culprit} {fault}", "", self.script, "", *lines]))

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return AssertionError, (str(self),)


def smallest(error: CheckError, check: Callable[[Model], object]) -> CheckError:
    """The same fault, on what is left of its model once all that `check` does not need to find it is dropped."""

    def repeated(model: Model) -> CheckError | None:
        try:
            check(model)
        except CheckError as again:
            return again if again.fault is error.fault else None
        return None

    while smaller := next(filter(None, map(repeated, _reductions(error.model))), None):
        error = smaller
    renamed = with_python_names(error.model)
    return error if renamed is error.model else repeated(renamed) or error


def _reductions(model: Model) -> Iterator[Model]:
    """The model without its objective, without one constraint, or without a variable that nothing mentions."""
    scope = [item for constraint in model.constraints for item in constraint.scope()]
    used = set(variables_in([*scope, model.objective.expression] if model.objective else scope))
    used |= {interval for sequence in model.sequences for interval in sequence.intervals}
    unused = [variable for variable in variables_of(model) if variable not in used]
    functions = {use.function for use in model.constraints if isinstance(use, StateUse)}
    idle = [function for function in model.state_functions if function not in functions]
    for part in [*([model.objective] if model.objective else []), *model.constraints, *unused, *idle]:
        variables = [*variables_of(model), *model.sequences, *model.state_functions]
        constraints = (constraint for constraint in model.constraints if constraint is not part)
        objectives = () if model.objective is part else model.objectives
        yield submodel(model, constraints, (variable for variable in variables if variable is not part), objectives)
