"""Which rules and tactics run, from `enable`, `disable` and the rules' own judgement."""

import copy
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from typing import Any

from attrs import evolve, fields

from schedra.errors import PluginError, suggestion
from schedra.language import Model
from schedra.language.values import brief
from schedra.registry.hookspecs import Rule
from schedra.registry.plugins import Registry, blaming

SUBSOLVER = "of a subsolver"
ALWAYS = fields(Rule).pays.default


class UnenforcedError(PluginError):
    """The rules that were disabled leave a constraint with none."""


class Selection:
    def __init__(self, registry: Registry, enable: Iterable[str] = (), disable: Iterable[str] = ()) -> None:
        self._rules, self._names = registry.rules, [*registry.rules, *registry.tactics]
        self.reformulations = list(registry.reformulations.values())
        self._disabled = {name: pattern for pattern in disable for name in self._matching(pattern)}
        self._enabled = {name for pattern in enable for name in self._matching(pattern)}
        self._by_type: dict[type, list[Rule]] = {}

    def _matching(self, pattern: str) -> list[str]:
        families = {name: name.partition(".")[0] for name in self._names}
        names = [
            name for name, family in families.items() if fnmatchcase(name, pattern) or fnmatchcase(family, pattern)
        ]
        if not names:
            known = [*families, *families.values()]
            by_last_part = [name for name in families if name.partition(".")[2] == pattern]
            raise PluginError(f"unknown propagator or family {pattern!r}: {suggestion(pattern, by_last_part or known)}")
        return names

    def lean(self, post: Callable[[Any], None], bare: bool) -> "Selection":
        """Only the rules that enforce, or if `bare` the first for each constraint, and one more that calls `post`."""
        once = [post]  # its owner holds the subsolver, so to keep it would make a cycle
        extra = Rule(SUBSOLVER, "", Model, lambda problem, _: once.pop()(problem))
        lean = copy.copy(self)
        rules = [
            evolve(rule, pays=lambda *_: False) if bare else rule for rule in self._rules.values() if rule.enforces
        ]
        lean._rules = {rule.name: rule for rule in (*rules, extra)}
        lean._by_type = {}
        return lean

    def allows(self, name: str) -> bool:
        return name in self._enabled or name not in self._disabled

    def is_enabled(self, name: str) -> bool:
        return name in self._enabled

    def rules_for(self, kind: type) -> list[Rule]:
        return [rule for rule in self._rules.values() if issubclass(kind, rule.constraint)]

    def wanted(self, problem: object, constraint: object) -> list[Rule]:
        """The rules that were enabled for `constraint`, or that pay for it and were not disabled."""
        chosen = []
        for rule in self._allowed(type(constraint)):
            try:
                if rule.name in self._enabled or rule.pays(problem, constraint):
                    chosen.append(rule)
            except Exception:
                with blaming(rule.name):
                    raise
        return chosen

    def is_uniform(self, kind: type) -> bool:
        """Whether `wanted` gives the same rules for every constraint of this type."""
        return all(rule.pays is ALWAYS or rule.name in self._enabled for rule in self._allowed(kind))

    def _allowed(self, kind: type) -> list[Rule]:
        if kind not in self._by_type:
            rules = self.rules_for(kind)
            self._by_type[kind] = [rule for rule in rules if self.allows(rule.name)]
        return self._by_type[kind]

    def can_enforce(self, constraint: object) -> bool:
        return any(_stands_in(rule, constraint) for rule in self.rules_for(type(constraint)))

    def enforcer(self, constraint: object, origin: object) -> Rule | None:
        """The rule to fall back on for `constraint`, which stands for `origin` in the model, if a plugin has one."""
        for rule in self._allowed(type(constraint)):
            if _stands_in(rule, constraint):
                return rule
        able = [rule.name for rule in self.rules_for(type(constraint)) if _stands_in(rule, constraint)]
        if not able:
            return None
        patterns = ", ".join(sorted({repr(self._disabled[name]) for name in able}))
        remedy = f"enable {' or '.join(able)}"
        raise UnenforcedError(f"disabling {patterns} leaves nothing to enforce {brief(origin)}: {remedy}")


def _stands_in(rule: Rule, constraint: object) -> bool:
    return rule.enforces and not isinstance(constraint, rule.on_request)
