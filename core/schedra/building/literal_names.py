"""The kernel's literals in the user's names."""

from schedra.building.built import Built
from schedra.kernel.literals import FALSE, negation, value_of, view_of


class LiteralNames:
    def __init__(self, built: Built) -> None:
        problem = built.problem
        self._names = {term: f"auxiliary{term // 2}" for term in problem.variables()}
        self._names |= {term: f"value({expression!r})" for expression, term in built.lowering.variables.items()}
        self._names |= {problem.integer(integer): integer.name for integer in built.network.integers}
        self._phrases: dict[int, str] = {}
        for a, b, literal in [*((*pair, before) for pair, before in built.orders.befores.items()), *problem.orders()]:
            self._phrases[literal] = f"{a.name} before {b.name}"
            self._phrases.setdefault(negation(literal), f"not {a.name} before {b.name}")
        for (_, earlier, later), literal in built.orders.adjacencies.items():
            self._phrases[literal] = f"{earlier or 'the edge'} right before {later or 'the edge'}"
            self._phrases[negation(literal)] = f"not {self._phrases[literal]}"
        for interval in problem.model.intervals:
            start, end, length, presence = problem.task(interval)
            if interval.preemptive:
                self._names[view_of(problem.size(interval))] = f"size_of({interval.name})"
            for part, term in (("length", length), ("end", end), ("start", start)):  # a fixed length shares the start
                self._names[view_of(term)] = f"{part}_of({interval.name})"
            self._phrases[presence] = f"{interval.name} is present"
            self._phrases[negation(presence)] = f"{interval.name} is absent"

    def literal(self, literal: int) -> str:
        view, value = view_of(literal), value_of(literal)
        if view < 2:
            return "a conflict" if value >= value_of(FALSE) else "true"
        if literal in self._phrases:
            return self._phrases[literal]
        return f"{self._names[view ^ 1]} <= {-value}" if view & 1 else f"{self._names[view]} >= {value}"

    def literals(self, literals: list[int]) -> str:
        return ", ".join(map(self.literal, literals)) or "none"
