"""Search phases. A chooser is known by its first selector."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from schedra import IntervalVar, ModelError, SequenceVar
from schedra.model import IntegerVar, Phase
from schedra_cpo.functions.arithmetic import Arithmetic
from schedra_cpo.values import Array

BY: dict[str, Any] = {"domainSize": "size", "domainMin": "min", "domainMax": "max"}
OF_VARIABLES = (
    *BY, "varIndex", "varIndexEval", "explicitVarEval", "varImpact", "varLocalImpact", "varSuccessRate",
    "impactOfLastBranch",
)  # fmt: skip
OF_VALUES = "value", "valueIndex", "valueIndexEval", "explicitValueEval", "valueImpact", "valueSuccessRate"
FOLLOWED = *BY, "varIndex", "value"


class Chooser(NamedTuple):
    word: str
    arguments: tuple[Any, ...] = ()
    largest: bool = False


class Phased(NamedTuple):
    """Without variables, the phase has all the integers."""

    phase: Phase
    ignored: list[str]


def _selector(largest: bool, *arguments: Any) -> Chooser:
    evaluators = [argument for argument in arguments if isinstance(argument, Chooser)]
    if len(evaluators) != 1:
        raise ModelError("expected one evaluator")
    return evaluators[0]._replace(largest=largest)


def _phase(arithmetic: Arithmetic, *arguments: Any) -> Phased:
    items = [item for given in arguments for item in (arithmetic.items(given) if isinstance(given, Array) else [given])]
    variables = [own for item in items for own in (item.intervals if isinstance(item, SequenceVar) else [item])]
    choosers = [item for item in items if isinstance(item, Chooser)]
    of_values = [chooser for chooser in choosers if chooser.word in (*OF_VALUES, "selectRandomValue")]
    first = next(
        (chooser for chooser in choosers if all(chooser is not other for other in of_values)), Chooser("varIndex")
    )
    if first.word == "varIndex" and first.arguments:
        variables = [*arithmetic.items(first.arguments[0]), *variables]
    phase = Phase(
        tuple(item for item in variables if isinstance(item, IntervalVar | IntegerVar)),
        BY.get(first.word, "position"),
        first.largest and first.word in FOLLOWED,
        any(chooser.largest and chooser.word == "value" for chooser in of_values[:1]),
    )
    return Phased(phase, [chooser.word for chooser in (first, *of_values[:1]) if chooser.word not in FOLLOWED])


def phase_functions(arithmetic: Arithmetic) -> dict[str, Callable[..., Any]]:
    words = *OF_VARIABLES, *OF_VALUES, "selectRandomVar", "selectRandomValue"
    return {
        **{word: partial(lambda word, *arguments: Chooser(word, arguments), word) for word in words},
        "selectSmallest": partial(_selector, False),
        "selectLargest": partial(_selector, True),
        **dict.fromkeys(
            ("searchPhase", "searchPhaseInt", "searchPhaseRank", "searchPhaseSetTimes"), partial(_phase, arithmetic)
        ),
    }
