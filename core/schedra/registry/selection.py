"""Which rules and tactics run, from `enable`, `disable`, the inference levels and the rules' own judgement."""

import copy
from collections.abc import Callable, Collection, Iterable
from fnmatch import fnmatchcase
from typing import Any

from attrs import evolve, fields

from schedra.errors import PluginError, suggestion
from schedra.language import Model
from schedra.language.values import brief
from schedra.registry.hookspecs import Rule
from schedra.registry.inference import KINDS, LEVELS, Levels, reaches
from schedra.registry.plugins import Registry, blaming, failed_loads, has_failed

SUBSOLVER = "of a subsolver"
ALWAYS = fields(Rule).pays.default


class UnenforcedError(PluginError):
    """The rules that were disabled leave a constraint with none."""


class Selection:
    def __init__(
        self, registry: Registry, enable: Iterable[str] = (), disable: Iterable[str] = (), inference: Levels = ()
    ) -> None:
        self._rules, self._names = registry.rules, [*registry.rules, *registry.tactics]
        self.reformulations, self.levels = list(registry.reformulations.values()), dict(inference)
        disable = [pattern for pattern in disable if not has_failed(pattern.partition(".")[0])]
        self._disabled = {name: pattern for pattern in disable for name in self._matching(pattern)}
        self._named = set(enable)
        self._shy = shy = {name for name, rule in registry.rules.items() if rule.by_name}
        shy |= {name for name, tactic in registry.tactics.items() if tactic.by_name}
        matched = {name for pattern in enable for name in self._matching(pattern)}
        self._enabled = {name for name in matched if name in self._named or name not in shy}
        self._reserves = [rule for rule in self._rules.values() if rule.suffices and rule.name in self._enabled]
        self._by_type: dict[type, list[Rule]] = {}

    def _matching(self, pattern: str) -> list[str]:
        families = {name: name.partition(".")[0] for name in self._names}
        names = [
            name for name, family in families.items() if fnmatchcase(name, pattern) or fnmatchcase(family, pattern)
        ]
        if not names:
            known = [*families, *families.values()]
            namesakes = " or ".join(repr(name) for name in sorted(families) if name.partition(".")[2] == pattern)
            advice = f"did you mean {namesakes}?" if namesakes else suggestion(pattern, known)
            raise PluginError(f"unknown propagator or family {pattern!r}: {advice}{failed_loads()}")
        return names

    def rules_in(self, patterns: Iterable[str]) -> set[str]:
        return {name for pattern in patterns for name in self._matching(pattern)}

    def without(self, enable: Iterable[str], names: Collection[str]) -> tuple[str, ...]:
        """Patterns that enable the same, but for `names`. A name in brackets is no rule's own, so it stays a glob."""
        kept: list[str] = []
        for pattern in enable:
            matched = self._matching(pattern)
            if any(name in names for name in matched):
                kept += [f"{name[:-1]}[{name[-1]}]" for name in matched if name not in names and name not in self._shy]
            else:
                kept.append(pattern)
        return tuple(kept)

    def lean(self, post: Callable[[Any], None], bare: bool) -> "Selection":
        """Only the rules that enforce, or if `bare` the first for each constraint, and one more that calls `post`."""
        once = [post]  # its owner holds the subsolver, so to keep it would make a cycle
        extra = Rule(SUBSOLVER, "", Model, lambda problem, _: once.pop()(problem))
        lean = copy.copy(self)
        rules = [evolve(rule, pays=lambda *_: None) if bare else rule for rule in self._rules.values() if rule.enforces]
        lean._rules = {rule.name: rule for rule in (*rules, extra)}
        lean._by_type = {}
        return lean

    def allows(self, name: str) -> bool:
        return name in self._enabled or name not in self._disabled

    def is_enabled(self, name: str) -> bool:
        return name in self._enabled

    def is_forced(self, name: str) -> bool:
        """Whether it is enabled, or an inference level asks for it."""
        return name in self._enabled or bool(self._levels_for(name))

    def is_named(self, name: str) -> bool:
        """Whether it is enabled by its own name, or a level above the basic one asks for it."""
        return name in self._named or any(level != LEVELS[0] for level in self._levels_for(name))

    def _levels_for(self, name: str) -> list[str]:
        own = self._rules[name].inference if name in self._rules else {}
        return [level for kind, level in self.levels.items() if kind in own and reaches(level, own[kind])]

    def rules_for(self, kind: type) -> list[Rule]:
        return [rule for rule in self._rules.values() if issubclass(kind, rule.constraint)]

    def wanted(self, problem: object, constraint: object, declined: list[Rule] | None = None) -> list[Rule]:
        """The rules that were enabled for `constraint`, or that pay for it and were not disabled.

        Those that do not pay are added to `declined`.
        """
        chosen = []
        kind = next((kind for kind in self.levels if isinstance(constraint, KINDS[kind])), None)
        for rule in self._allowed(type(constraint)):
            try:
                verdict = rule.name in self._enabled or self._verdict(rule, kind, problem, constraint)
            except Exception:
                with blaming(rule.name):
                    raise
            if verdict:
                chosen.append(rule)
            elif verdict is not None and declined is not None:
                declined.append(rule)
        return chosen

    def _verdict(self, rule: Rule, kind: str | None, problem: object, constraint: object) -> bool | None:
        """A rule that names no inference level decides for itself, but only at the highest."""
        if kind is not None and kind in rule.inference:
            return reaches(self.levels[kind], rule.inference[kind]) or None
        return rule.pays(problem, constraint) if kind is None or self.levels[kind] == LEVELS[-1] else None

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
        for rule in self._reserves:
            if isinstance(constraint, rule.suffices):
                return rule
        able = [rule.name for rule in self.rules_for(type(constraint)) if _stands_in(rule, constraint)]
        if not able:
            return None
        patterns = ", ".join(sorted({repr(self._disabled[name]) for name in able}))
        remedy = f"enable {' or '.join(able)}"
        raise UnenforcedError(f"disabling {patterns} leaves nothing to enforce {brief(origin)}: {remedy}")


def _stands_in(rule: Rule, constraint: object) -> bool:
    return rule.enforces and not isinstance(constraint, rule.on_request)
