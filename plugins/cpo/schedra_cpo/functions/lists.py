"""CP Optimizer's functions and constraints on lists of integers."""

from collections.abc import Callable, Iterable
from itertools import combinations
from typing import Any

import schedra as sd
from schedra import ModelError
from schedra.model import Condition, Expression, Hidden, IntegerVar, bottom_up, weighted_sum
from schedra_cpo.functions.arithmetic import Arithmetic, product
from schedra_cpo.values import Array, Number, Several, all_of, any_of, bounds, integer, is_far, needed, numeric, term

SYNONYMS = {
    "allDiff": "alldiff",
    "member": "allowedAssignments",
    "notMember": "forbiddenAssignments",
    "inferred": "strong",
}


def within(value: Expression, ranges: Iterable[tuple[int, int]]) -> Condition:
    cases = [value == low if low == high else (value >= low) & (value <= high) for low, high in ranges]
    return any_of(cases or [value != value])


def _pairs(first: list[Any], second: list[Any]) -> list[tuple[Any, Any]]:
    if len(first) != len(second):
        raise ModelError(f"the arrays have {len(first)} and {len(second)} items")
    return list(zip(first, second, strict=True))


class Lists:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self._items, self._charge, self._total = arithmetic.items, arithmetic.charge, arithmetic.total

    def functions(self) -> dict[str, Callable[..., Any]]:
        terms, crossed = self._terms, self._crossed
        functions: dict[str, Callable[..., Any]] = {
            "element": self._element,
            "scalProd": lambda a, b: self._total([product(*pair) for pair in _pairs(self._items(a), self._items(b))]),
            "count": lambda a, b: sd.count(terms(a), term(b)) if isinstance(a, Array) else sd.count(terms(b), term(a)),
            "countDifferent": lambda array: sd.count_different(crossed(array)),
            "allowedAssignments": self._allowed,
            "forbiddenAssignments": lambda x, values: ~self._allowed(x, values),
            "alldiff": lambda array: sd.all_diff(crossed(array)),
            "allMinDistance": lambda array, gap: all_of(
                abs(a - b) >= term(gap) for a, b in combinations(crossed(array), 2)
            ),
            "inverse": lambda f, g: sd.inverse(crossed(f), crossed(g)),
            "lexicographic": lambda x, y: sd.lexicographic(terms(x), terms(y)),
            "strictLexicographic": lambda x, y: ~sd.lexicographic(terms(y), terms(x)),
            "pack": self._pack,
            "distribute": self._distribute,
            "sequence": self._sequence,
            "subCircuit": self._circuit,
            "abstraction": self._abstraction,
            "boolAbstraction": lambda y, x, values: all_of(
                a == self._allowed(b, values) for a, b in _pairs(terms(y), terms(x))
            ),
            "standardDeviation": self._deviation,
            "strong": lambda array: Several([]),
        }
        return functions | {name: functions[word] for name, word in SYNONYMS.items()}

    def _terms(self, array: Any) -> list[Expression]:
        return list(map(term, self._items(array)))

    def _crossed(self, array: Any, others: int | None = None) -> list[Expression]:
        """Each is compared with so many `others`, or with the rest."""
        terms = self._terms(array)
        self._charge(len(terms) * (len(terms) if others is None else others) // 2)
        return terms

    def _element(self, first: Any, second: Any) -> Any:
        array, index = (first, second) if isinstance(first, Array) else (second, first)
        items = self._items(array)
        if isinstance(index, int) and 0 <= index < len(items) and all(isinstance(item, Number) for item in items):
            return items[index]
        return sd.element(map(numeric, items), term(index))

    def _allowed(self, subject: Any, values: Any) -> Condition:
        if isinstance(subject, Array):
            return sd.allowed_assignments(self._terms(subject), map(self._terms, self._items(values)))
        self._charge(len(needed(values, Array, "an array").items))
        return within(term(subject), map(bounds, values.items))

    def _pack(self, load: Any, where: Any, size: Any, used: Any = None) -> Condition:
        loads = self._terms(load)
        places, sizes = self._crossed(where, len(loads)), map(integer, self._items(size))
        return sd.pack(loads, places, sizes, None if used is None else term(used))

    def _distribute(self, counts: Any, *rest: Any) -> Condition:
        *given, array = rest
        totals = self._terms(counts)
        values, terms = self._terms(*given) if given else list(range(len(totals))), self._crossed(array, len(totals))
        return all_of(total == sd.count(terms, value) for total, value in _pairs(totals, values))

    def _sequence(self, least: Any, most: Any, width: Any, array: Any, values: Any, counts: Any) -> Condition:
        span, among = max(integer(width), 1), self._terms(values)
        hits = [sd.allowed_assignments(own, among) for own in self._crossed(array, span + len(among))]
        sums = [weighted_sum((1, hit) for hit in hits[k : k + span]) for k in range(len(hits) - span + 1)]
        return all_of(
            [self._distribute(counts, values, array), *((own >= term(least)) & (own <= term(most)) for own in sums)]
        )

    def _circuit(self, array: Any) -> Condition:
        """Each node has a rank, which rises along the circuit but for the arc into its first node."""
        nexts = self._crossed(array)
        owners = [node.owner for node in bottom_up(nexts) if isinstance(node, IntegerVar)]
        if not owners:
            raise ModelError("expected integer variables")
        ranks = [
            Hidden(f"the rank of node {k} in a circuit", 0, len(nexts) - 1, owner=owners[0]) for k in range(len(nexts))
        ]
        loops = [own == k for k, own in enumerate(nexts)]
        found = [sd.all_diff(nexts), *((own >= 0) & (own < len(nexts)) for own in nexts)]
        for j, rank in enumerate(ranks):
            is_first = all_of(loops[:j])
            found.append(sd.if_then(is_first | loops[j], rank == 0))
            found += [(own != j) | is_first | (rank == ranks[i] + 1) for i, own in enumerate(nexts) if i != j]
        return all_of(found)

    def _abstraction(self, y: Any, x: Any, values: Any, other: Any) -> Condition:
        pairs = _pairs(self._terms(y), self._terms(x))
        return all_of(a == sd.conditional(self._allowed(b, values), b, term(other)) for a, b in pairs)

    def _deviation(self, array: Any, *limits: Any) -> Expression:
        """The limits of the mean are required wherever it stands, as the range of an element's index is."""
        terms = self._terms(array)
        deviation, mean = sd.standard_deviation(terms), weighted_sum((1, own) for own in terms) / len(terms)
        sides = [
            sign * (mean - numeric(limit)) < 0
            for sign, limit in zip((1, -1), limits, strict=False)
            if not is_far(limit)
        ]
        return sd.element([deviation], any_of(sides)) if sides else deviation
