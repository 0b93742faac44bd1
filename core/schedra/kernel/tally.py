"""What each rule gives to the learned clauses."""

from collections.abc import Sequence

from schedra.kernel.native import Ints, Native, ints, native


@native
class Tally(Native):
    rule_of: Ints  # per cause
    reasons: Ints  # per rule: how many of its reasons the clauses were resolved from,
    premises: Ints  # their literals,
    clauses: Ints  # the clauses that needed any of them,
    last_clause: Ints  # and the last of those
    learned: int

    def __init__(self, causes: int) -> None:
        self.name_rules([0] * causes)

    def name_rules(self, rule_of: Sequence[int]) -> None:
        self.rule_of = rule_of  # type: ignore[assignment]
        self.reasons, self.premises, self.clauses, self.last_clause = (ints(self.rule_of.max() + 1) for _ in range(4))

    def note(self, cause: int, premises: int) -> None:
        rule = self.rule_of[cause]
        self.reasons[rule] += 1
        self.premises[rule] += premises
        self.clauses[rule] += self.last_clause[rule] != self.learned
        self.last_clause[rule] = self.learned
