"""What a benchmark will run, checked before the first run."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from attrs import frozen

from schedra.cli.bench.instances import Instance, find_instances
from schedra.errors import InputError, suggestion
from schedra.files.settings import Settings
from schedra.registry.plugins import Registry
from schedra.solving.options import Options

CHOICE_KEYS = ("enable", "disable", "strategy", "inference")
PEERS = {"CP-SAT default": False, "CP-SAT tuned": True}
"""The label of each way to run CP-SAT, and whether it is the tuned one."""


@frozen
class Plan:
    instances: list[Instance]
    registry: Registry
    options: Options
    """The limits, workers and plugins that all contenders share."""
    choices: dict[str, Options]
    peers: list[str]
    seeds: range
    preemptive: bool = False
    notes: Sequence[str] = ()
    """What was asked for, and is left out for all files."""

    @classmethod
    def of(
        cls,
        paths: Sequence[Path],
        format: str | None,
        best_known: Path | None,
        settings: Settings,
        choices: Sequence[str],
        repeat: int,
        cp_sat: bool,
        preemptive: bool = False,
    ) -> "Plan":
        registry, options = settings.registry(), settings.options()
        if format is not None and format not in registry.readers:
            raise InputError(f"unknown format {format!r}: {suggestion(format, registry.readers)}")
        labelled: dict[str, Options] = {}
        for text in choices or ["Schedra:"]:
            label, own = parse_choice(text)
            if label in labelled or label in PEERS:
                raise InputError(f"--choice {text!r}: the label {label!r} is taken")
            (settings | own).registry()
            labelled[label] = (settings | own).options()
        peers = list(PEERS) if cp_sat and find_spec("ortools") else []
        seeds = range(options.seed, options.seed + repeat)
        notes = []
        if preemptive and peers:
            peers, notes = [], ["CP-SAT is skipped, since it has no preemptive intervals."]
        instances = find_instances(paths, format, best_known, preemptive)
        return cls(instances, registry, options, labelled, peers, seeds, preemptive, notes)

    @property
    def labels(self) -> list[str]:
        return [*self.choices, *self.peers]


def parse_choice(text: str) -> tuple[str, Settings]:
    """`label: key=name,name key=name`. Without a label, the text is its own."""
    place = f"--choice {text!r}"
    label, colon, words = text.partition(":")
    if not colon:
        label, words = text, text if "=" in text else ""
    if not label.strip():
        raise InputError(f"{place}: the label is empty")
    names: dict[str, list[str]] = {}
    for word in words.split():
        key, equals, value = word.partition("=")
        if not equals:
            raise InputError(f"{place}: expected key=value, such as disable=cumulative, not {word!r}")
        if key not in CHOICE_KEYS:
            raise InputError(f"{place}: unknown key {key!r}: {suggestion(key, CHOICE_KEYS)}")
        names.setdefault(key, []).extend(filter(None, value.split(",")))
    if "strategy" in names and len(names["strategy"]) != 1:
        raise InputError(f"{place}: strategy needs exactly one name")
    values = {key: given[0] if key == "strategy" else given for key, given in names.items()}
    return label.strip(), Settings(values, dict.fromkeys(values, place))
