"""Leaves out what only serves the blocks that are skipped. docplex defines each KPI among the model's expressions."""

from collections.abc import Container, Iterable, Iterator

from schedra_cpo.syntax import NAME, Statement


def without_advice(
    statements: list[Statement], mentioned: Iterable[str], declarations: Container[str]
) -> list[Statement]:
    """A variable is always kept, and so is whatever a constraint or the objective refers to."""
    definitions = {statement.name: statement for statement in statements if statement.name is not None}
    advised = (definitions[name] for name in _reached(mentioned, definitions))
    spare = {name for name, code, stated in advised if not stated and code[-1][0] not in declarations}
    if not spare:
        return statements
    needed = (name for statement in statements if statement.name not in spare for name in _names_in(statement))
    spare -= _reached(needed, definitions)
    return [statement for statement in statements if statement.name not in spare]


def _reached(names: Iterable[str], definitions: dict[str, Statement]) -> set[str]:
    reached, waiting = set[str](), list(names)
    while waiting:
        if (name := waiting.pop()) in definitions and name not in reached:
            reached.add(name)
            waiting += _names_in(definitions[name])
    return reached


def _names_in(statement: Statement) -> Iterator[str]:
    return (word for word, kind, _ in statement.code if kind == NAME)
