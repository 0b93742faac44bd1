"""Which rules and tactics run, from `enable`, `disable` and the rules' own judgement."""

import copy
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING

from attrs import evolve, fields

from schedra.errors import PluginError, suggestion
from schedra.hookspecs import Rule
from schedra.model import Model
from schedra.model.values import brief
from schedra.registry import Registry, blaming

if TYPE_CHECKING:
    from schedra.solving.options import Options
    from schedra.solving.problem import Problem

SANDBOX = "of a sandbox"
ALWAYS = fields(Rule).pays.default


class UnenforcedError(PluginError):
    """The rules that were disabled leave a constraint with none."""


class Selection:
    def __init__(
        self, rules: dict[str, Rule], enable: Iterable[str], disable: Iterable[str], tactics: Iterable[str] = ()
    ) -> None:
        self._rules, self._names = rules, [*rules, *tactics]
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

    @classmethod
    def of(cls, registry: Registry, options: "Options") -> "Selection":
        return cls(registry.rules, options.enable, options.disable, registry.tactics)

    def lean(self, post: Callable[["Problem"], None], bare: bool) -> "Selection":
        """Only the rules that enforce, or if `bare` the first for each constraint, and one more that calls `post`."""
        once = [post]  # its owner holds the sandbox, so to keep it would make a cycle
        extra = Rule(SANDBOX, "", Model, lambda problem, _: once.pop()(problem))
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

    def _all_for(self, kind: type) -> list[Rule]:
        return [rule for rule in self._rules.values() if issubclass(kind, rule.constraint)]

    def wanted(self, problem: "Problem", constraint: object) -> list[Rule]:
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
            rules = self._all_for(kind)
            self._by_type[kind] = [one for one in rules if self.allows(one.name)]
        return self._by_type[kind]

    def enforcer(self, constraint: object, origin: object) -> Rule:
        """The rule to fall back on for `constraint`, which stands for `origin` in the user's model."""
        for rule in self._allowed(type(constraint)):
            if _stands_in(rule, constraint):
                return rule
        able = [rule.name for rule in self._all_for(type(constraint)) if _stands_in(rule, constraint)]
        if not able:
            raise PluginError(f"nothing enforces {brief(origin)}: no plugin has a rule for {type(constraint).__name__}")
        patterns = ", ".join(sorted({repr(self._disabled[name]) for name in able}))
        remedy = f"enable {' or '.join(able)}"
        raise UnenforcedError(f"disabling {patterns} leaves nothing to enforce {brief(origin)}: {remedy}")


def _stands_in(rule: Rule, constraint: object) -> bool:
    return rule.enforces and not isinstance(constraint, rule.on_request)
