"""CP Optimizer's inference levels (Laborie et al. 2009, table 1). Each rule says from which level on it runs."""

from collections.abc import Iterable, Mapping

from schedra.errors import InputError, suggestion
from schedra.language import LevelBound, NoOverlap, Sequencing, Timeline

KINDS = {"sequence": Sequencing, "no_overlap": NoOverlap, "cumul_function": LevelBound, "state_function": Timeline}
LEVELS = "basic", "medium", "extended"
Levels = tuple[tuple[str, str], ...]
"""Pairs of a kind and its level."""


def levels_in(given: object) -> Levels:
    """From a level for all kinds, `kind=level`, a list of those, or a mapping from kinds to levels."""
    levels: dict[str, str] = {}
    for kind, level in _pairs(given):
        if not isinstance(level, str) or not isinstance(kind, str | None):
            raise InputError(f"inference must be a level, or a level for each kind of constraint, not {given!r}")
        if kind is not None and kind not in KINDS:
            raise InputError(f"inference has no kind of constraint {kind!r}: {suggestion(kind, KINDS)}")
        if level.lower() not in (*LEVELS, "default"):
            raise InputError(f"inference has no level {level!r}: {suggestion(level, (*LEVELS, 'default'))}")
        levels |= dict.fromkeys([kind] if kind else KINDS, level.lower())
    return tuple((kind, level) for kind, level in levels.items() if level != "default")


def _pairs(given: object) -> Iterable[tuple[object, object]]:
    if isinstance(given, Mapping):
        return given.items()
    pairs: list[tuple[object, object]] = []
    for item in given if isinstance(given, list | tuple) else [given]:
        if isinstance(item, str):
            kind, _, level = item.rpartition("=")
            pairs.append((kind or None, level))
        else:
            pairs.append(item if isinstance(item, tuple) and len(item) == 2 else (None, item))
    return pairs


def reaches(level: str, least: str) -> bool:
    return LEVELS.index(level) >= LEVELS.index(least)
