"""What each propagator did."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from schedra.building.built import Built
from schedra.kernel.engine import BY_CLAUSE
from schedra.kernel.native.layout import plugin_of
from schedra.search.kernel import Kernel

LEARNING = "reasons", "premises", "clauses"


def propagator_statistics(built: Built, kernels: Sequence[Kernel], learns: bool = True) -> dict[str, dict[str, float]]:
    """By rule, summed over its propagators and over the workers."""
    learning = LEARNING if learns else ()
    totals: dict[str, dict[str, float]] = {
        name: dict.fromkeys(("calls", "prunings", "conflicts", *learning), 0)
        for name in sorted(built.network.rules_run)
    }
    for kernel in kernels:
        runs, prunings = kernel.engine.runs.tolist(), kernel.store.prunings.tolist()
        failures = kernel.search.failures.tolist()
        for cause, (name, propagator) in enumerate(zip(built.network.credits, built.network.explainers, strict=True)):
            if name in totals:
                fired = prunings[cause] + failures[cause]  # a clause counts as called when it deduces
                totals[name]["calls"] += fired if propagator == BY_CLAUSE else runs[propagator]
                totals[name]["prunings"] += prunings[cause]
                totals[name]["conflicts"] += failures[cause]
        for key in learning:
            counts = getattr(kernel.search.analysis.tally, key).tolist()
            for name in totals.keys() & kernel.rules.keys():
                totals[name][key] += counts[kernel.rules[name]]
        if kernel.nanoseconds is not None:
            spent = Counter[str | None]()
            for posted, nanoseconds in zip(built.network.propagators, kernel.nanoseconds.tolist(), strict=True):
                spent[plugin_of(posted)] += nanoseconds
            for name, total in totals.items():
                total["seconds"] = round(total.get("seconds", 0) + spent[name] / 1e9, 9)
    return totals


def with_means(stats: dict[str, Any]) -> dict[str, Any]:
    """Once the counts of all stages and machines are summed."""
    learned = max(stats.get("learned_clauses", 0), 1)
    rules = {
        name: counts
        | {
            "mean_reason_length": round(counts.get("premises", 0) / max(counts.get("reasons", 0), 1), 2),
            "clause_share": round(counts.get("clauses", 0) / learned, 4),
        }
        for name, counts in stats.get("propagators", {}).items()
    }
    return stats | {"propagators": rules}


def rules_off(built: Built) -> dict[str, str]:
    """By rule that was left off for its cost, wholly or in part, why."""
    network, reasons = built.network, {}
    for name, rule in network.declined.items():
        extent = "off for some constraints" if name in network.rules_run else "off"
        reasons[name] = f"{extent}: it runs unasked {rule.unasked}" if rule.unasked else f"{extent}: it does not pay"
    return dict(sorted((reasons | network.held_back).items()))
