"""The cells that say which resources a task needs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import combinations, product
from math import comb, prod

from schedra.plugin import quoted
from schedra_tables.cells.names import AND, OR, Spellings, folded, plain
from schedra_tables.cells.numbers import is_number, is_span, is_truth
from schedra_tables.sheets.headings import CAPACITIES, GROUPINGS, HOLIDAYS, SETUPS, SHIFTS, TASKS, Layout
from schedra_tables.sheets.mistakes import Mistake, some
from schedra_tables.sheets.sheet import Record, Sheet

Needs = tuple[tuple[str, int], ...]
"""Resources, each with its amount."""

MAX_ALTERNATIVES = 1000

_OPENING, _CLOSING = "(（", ")）"
_SIGNS = f"{OR}{AND}{_OPENING}{_CLOSING},;"
_HIDDEN = "".join(chr(0xFDD0 + number) for number in range(len(_SIGNS)))
"""Unicode's noncharacters stand in for the signs within a name."""
_HIDE, _SHOW = str.maketrans(_SIGNS, _HIDDEN), str.maketrans(_HIDDEN, _SIGNS)
_NARROW = str.maketrans("｜＋（）", "|+()")
_GROUP = re.compile(rf"[{_OPENING}][^{_OPENING}{_CLOSING}]*[{_CLOSING}]")
_AMOUNT = re.compile(r"(-?\d+(?:[.,]\d+)?)(?:\s*[×*]\s*|\s*x\s+|(\s+))(\S.*)", re.DOTALL)
_NOBODY = ("n/a", "na", "none", "tbd", "tba", "?", "any", "unassigned")


class Resources:
    """Reads the column `resources` and those beside it, such as `operator`. A task needs what all of them name."""

    def __init__(self, sheets: Mapping[Layout, Sheet]) -> None:
        self.sheet, self.names = sheets[TASKS], Spellings()
        self.stated = set[str]()
        """Those in the column `resources`."""
        self._sized = {plain(record["resource"]) for record in sheets[CAPACITIES].records}
        self._whole = _pattern_of(name for name in self._sized if re.search(f"[{_SIGNS}]", name))
        self._centres = self.sheet.adopt("work center")
        self._machines = self.sheet.adopt("resources")
        self._others = self._machines + self.sheet.adopt("helper")
        self._counts = [heading for heading in self.sheet.adopt("helper") if self._holds_counts(heading)]
        others = (record["resource"] for kind in (SHIFTS, HOLIDAYS, SETUPS) for record in sheets[kind].records)
        self._described = self._sized | {plain(part) for cell in set(others) for part in self.listed(cell)}
        self.groups = self._groups(sheets)
        """The members of each name that stands for any one of them."""
        self.grouped = {*self.groups, *(member for members in self.groups.values() for member in members)}
        self._described |= set(map(plain, self.grouped))
        self._numbered = self._numbered_names()
        self._parsed = cache(self._options)

    def listed(self, cell: str) -> list[str]:
        """The names in a cell of a further sheet."""
        if plain(cell) in self.names:
            return [cell]
        return [part.translate(_SHOW) for part in re.split(f"[{AND}{OR},;]", self._protected(cell))]

    def of(self, record: Record) -> list[list[Needs]]:
        """For each alternative in the row's first column of resources, the ways to join it with the other columns."""
        columns = []
        if options := record.read("resources", self._parsed):
            self.stated.update(name for needs in options for name, _ in needs)
            columns.append(options)
        has_machine = bool(columns) or any(record.further(heading) for heading in self._machines)
        for heading in (*self._centres, *self._others):
            cell = plain(record.further(heading))
            if cell in _NOBODY:
                continue
            if cell and heading in self._centres and has_machine and cell not in self._sized:
                record.leave(heading, "beside a machine, a work center counts only if it is among the capacities")
            elif cell and heading in self._counts:
                record.leave(heading, f"{quoted(cell)} is not the name of a resource")
            elif options := record.take(heading, self._parsed):
                columns.append(options)
        if len(columns) < 2:
            return [[needs] for needs in columns[0]] if columns else [[()]]
        if prod(map(len, columns)) > MAX_ALTERNATIVES:
            record.blame("resources", f"the row passes the limit of {MAX_ALTERNATIVES:,} alternatives")
            return [[()]]
        seen = set[frozenset[tuple[str, int]]]()
        return [list(_joined(needs, columns[1:], seen)) for needs in columns[0]]

    def _groups(self, sheets: Mapping[Layout, Sheet]) -> dict[str, list[str]]:
        """Those of their sheet, and the resources with setups and a capacity above 1, whose machines get numbers."""
        members = defaultdict[str, dict[str, None]](dict)
        for record in (record for layout in GROUPINGS for record in sheets[layout].records):
            for group, member in product(self.listed(record["group"]), self.listed(record["resource"])):
                if group.strip() and member.strip() and plain(group) not in self._sized:
                    members[self.names.of(group.strip())][self.names.of(member.strip())] = None
                elif group.strip() and member.strip():
                    record.sheet.mistakes.remark(f"{quoted(group)} is among the capacities, so it is no group.")
        changing = {plain(part) for record in sheets[SETUPS].records for part in self.listed(record["resource"])}
        for record in sheets[CAPACITIES].records:
            name, count = record["resource"], record["capacity"]
            if plain(name) in changing and re.fullmatch("[2-9]|[1-9][0-9]", count):
                numbered = (self.names.of(f"{name} #{number + 1}") for number in range(int(count)))
                members[self.names.of(name)] = dict.fromkeys(numbered)
        return {group: _leaves(group, members) for group in members}

    def _ways(self, cell: str, amounts: dict[str, int]) -> Iterator[Needs]:
        """With members in place of groups. Nobody fills two places."""
        if not self.groups.keys() & amounts.keys():
            yield tuple(amounts.items())
            return
        groups = {name: self.groups[name] for name in amounts if name in self.groups}
        if prod(comb(len(members), amounts[name]) for name, members in groups.items()) > MAX_ALTERNATIVES:
            raise Mistake(f"{quoted(cell)} passes the limit of {MAX_ALTERNATIVES:,} alternatives")
        choices = [
            [tuple((member, 1) for member in team) for team in combinations(groups[name], amount)]
            if name in groups
            else [((name, amount),)]
            for name, amount in amounts.items()
        ]
        ways = [needs for choice in product(*choices) if len(dict(needs := sum(choice, ()))) == len(needs)]
        if not ways:
            raise Mistake(f"{quoted(cell)} needs more members than its groups have")
        yield from {frozenset(needs): needs for needs in ways}.values()

    def _holds_counts(self, heading: str) -> bool:
        """Whether it says how many, how long or whether, and not who."""
        cells = {plain(record.further(heading)) for record in self.sheet.records} - {"", *_NOBODY}
        return all((is_number(cell) or is_span(cell) or is_truth(cell)) and cell not in self._sized for cell in cells)

    def _numbered_names(self) -> set[str]:
        """The words after a number that is part of a name, as in `5 axis mill`.

        They are no resource by themselves anywhere in the plan. Among capacities, though, one digit before one word is
        the amount of a resource that was forgotten there.
        """
        headings = [heading for heading in (*self._centres, *self._others) if heading not in self._counts]
        cells = dict.fromkeys(
            cell for record in self.sheet.records for cell in (record["resources"], *map(record.further, headings))
        )
        known, numbered = set(self._described), defaultdict[str, dict[str, str]](dict)
        for cell in filter(None, cells):
            with suppress(Mistake):
                for part in (part for option in self._alternatives(cell) for part in option):
                    match = None if plain(part) in self._described else _AMOUNT.fullmatch(part)
                    if match and match[2] and match[1][0] != "-":
                        numbered[plain(match[3])][match[1]] = part
                    else:
                        known.add(plain(match[3] if match else part))
        stems = [
            stem
            for stem, parts in numbered.items()
            if stem not in known
            and set(parts) != {"1"}
            and not (self._sized and " " not in stem and len("".join(parts)) == 1)
        ]
        if stems:
            names = [part for stem in stems for part in numbered[stem].values()]
            self.sheet.mistakes.remark(
                f"No sheet gives a capacity to {some(stems)}, so the number is part of the name in {some(names)}. "
                "If it is an amount, list the resource among the capacities."
            )
        return set(stems)

    def _options(self, cell: str) -> list[Needs]:
        options: list[Needs] = []
        for option in self._alternatives(cell):
            amounts: dict[str, int] = {}
            for part in option:
                name, amount = self._need(cell, part)
                amounts[name] = amounts.get(name, 0) + amount
            if amounts in map(dict, options):
                raise Mistake(f"the alternative {quoted(' + '.join(option))} is listed twice")
            options += [needs for needs in self._ways(cell, amounts) if not self.groups or needs not in options]
        return options

    def _need(self, cell: str, part: str) -> tuple[str, int]:
        if not part:
            raise Mistake(f"{quoted(cell)} lacks a name beside a '+' or '|'")
        match = None if plain(part) in self._described else _AMOUNT.fullmatch(part)
        if match and plain(match[3]) in self._numbered:
            match = None
        name = match[3] if match else part
        narrow = name.translate(_NARROW)
        if (narrow.count("(") > narrow.count(")") or "|" in narrow) and plain(name) not in self._sized:
            raise Mistake(f"{quoted(cell)} has misplaced brackets: write them as in (saw | laser) + 2 crew")
        if match and not re.fullmatch("[1-9][0-9]{0,8}", folded(match[1])):
            raise Mistake(f"the amount in {quoted(part)} must be a whole number from 1 to 999,999,999")
        return self.names.of(name), int(match[1]) if match else 1

    def _alternatives(self, cell: str) -> list[tuple[str, ...]]:
        options = _multiplied_out(self._protected(cell))
        return [tuple(part.translate(_SHOW) for part in option) for option in options]

    def _protected(self, cell: str) -> str:
        """With the signs hidden in the names that the capacities list, such as `R+D lab`."""
        return self._whole.sub(lambda name: name[0].translate(_HIDE), cell) if self._whole else cell


def _leaves(group: str, members: Mapping[str, Iterable[str]]) -> list[str]:
    """A group in a group stands for its own members. One that holds nothing else stands for itself."""
    found, seen = [group], {group}
    for name in found:
        fresh = [member for member in members.get(name, ()) if member not in seen]
        found += fresh
        seen.update(fresh)
    return [name for name in found if name not in members or name in members[name]] or [group]


def _pattern_of(names: Iterable[str]) -> re.Pattern[str] | None:
    """Finds these names between the signs of a cell, the longest first, in any letter case and spacing."""
    kinds = {" ": r"\s+"} | {signs[0]: f"[{signs}]" for signs in (OR, AND, _OPENING, _CLOSING)}
    forms = ["".join(kinds.get(sign, re.escape(sign)) for sign in name) for name in sorted(names, key=len)[::-1]]
    return re.compile(rf"(?<!\w)(?:{'|'.join(forms)})(?=\.?\s*(?:[{_SIGNS}]|$))", re.IGNORECASE) if forms else None


def _joined(first: Needs, others: list[list[Needs]], seen: set[frozenset[tuple[str, int]]]) -> Iterator[Needs]:
    """A resource that two columns name is needed once."""
    for choice in product(*others):
        amounts = dict(first)
        for name, amount in (need for needs in choice for need in needs):
            amounts[name] = max(amount, amounts.get(name, 0))
        if (key := frozenset(amounts.items())) not in seen:
            seen.add(key)
            yield tuple(amounts.items())


def _multiplied_out(cell: str) -> list[tuple[str, ...]]:
    """The alternatives, each with all that it needs: `(saw | laser) + crew` has two."""
    options: list[tuple[str, ...]] = []
    for option in _split(cell, OR):
        factors = [_multiplied_out(part[1:-1]) if _GROUP.fullmatch(part) else [(part,)] for part in _split(option, AND)]
        if len(options) + prod(map(len, factors)) > MAX_ALTERNATIVES:
            raise Mistake(f"{quoted(cell.translate(_SHOW))} passes the limit of {MAX_ALTERNATIVES:,} alternatives")
        options += [sum(choice, ()) for choice in product(*factors)]
    return options


def _split(text: str, separators: str) -> list[str]:
    """But not within brackets."""
    masked, parts, start = _GROUP.sub(lambda group: "_" * len(group[0]), text), [], 0
    for separator in re.finditer(f"[{separators}]", masked):
        parts.append(text[start : separator.start()].strip())
        start = separator.end()
    return [*parts, text[start:].strip()]
