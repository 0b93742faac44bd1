"""How numbers are shown."""


def gap(objective: int | None, bound: int | None) -> float | None:
    """The distance from an objective to its bound, as a share of the objective."""
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / max(1, abs(objective))


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.2%}"


def number(value: float | None) -> str:
    """An integer in full, and a mean with one decimal."""
    if value is None:
        return "-"
    return str(int(value)) if value == int(value) else f"{value:.1f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
