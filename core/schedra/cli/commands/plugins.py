"""`schedra plugins`."""

import json
from itertools import groupby

from schedra.cli.terminal.streams import emit, printable, show
from schedra.registry.hookspecs import Generator, Reader, Report, Strategy, Tactic
from schedra.registry.plugins import Registry

HEADINGS = {
    "propagator": "Propagators",
    "strategy": "Strategies",
    "tactic": "Tactics",
    "reader": "Readers",
    "report": "Reports",
    "generator": "Generators",
}


def offers(registry: Registry) -> list[dict[str, str]]:
    found = [(name, name.partition(".")[0], rule.summary, "propagator") for name, rule in registry.rules.items()]
    others: list[Strategy | Tactic | Reader | Report | Generator] = [
        *registry.strategies.values(),
        *registry.tactics.values(),
        *registry.readers.values(),
        *registry.reports.values(),
        *registry.generators.values(),
    ]
    for offer in others:
        kind = next(kind for kind in (Strategy, Tactic, Reader, Report, Generator) if isinstance(offer, kind))
        found.append((offer.name, registry.providers[kind, offer.name], offer.summary, kind.__name__.lower()))
    return [dict(zip(("name", "family", "summary", "kind"), map(str, row), strict=True)) for row in found]


def print_offers(registry: Registry, as_json: bool) -> None:
    if as_json:
        emit(json.dumps(offers(registry), indent=1) + "\n")
        return
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, show_header=False, pad_edge=False)
    for _ in ("name", "family", "summary"):
        table.add_column(overflow="fold")
    table.columns[0].no_wrap = table.columns[1].no_wrap = True
    for kind, group in groupby(offers(registry), key=lambda offer: offer["kind"]):
        if table.rows:
            table.add_row()
        table.add_row(Text(HEADINGS[kind], "bold"))
        for offer in group:
            name, family, summary = (printable(offer[key]) for key in ("name", "family", "summary"))
            table.add_row(Text(f"  {name}", "cyan"), Text(family, "dim"), Text(summary))
    show(table)
