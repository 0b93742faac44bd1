"""The cactus plot: how many runs each contender has proved within each time."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from math import ceil, floor, log10

from schedra.cli.bench.comparison import LEAST_SECONDS
from schedra.cli.bench.runs import Row
from schedra.errors import printable

Times = Mapping[str, Sequence[float]]
COLUMNS, LINES, MARKS = 60, 10, "ox+*#@%&"
WIDTH, HEIGHT, MARGIN = 520, 320, 56
COLOURS = ("#2f66d0", "#d9632d", "#11805a", "#8b4fd0", "#b08a00", "#444444")


def proof_times(rows: Sequence[Row], labels: Sequence[str]) -> Times:
    return {
        label: sorted(max(run.seconds, LEAST_SECONDS) for row in rows for run in row.by(label) if run.proved)
        for label in labels
    }


def _frame(times: Times) -> tuple[int, int, int]:
    """The most proofs, and the powers of ten between which their times lie."""
    every = [second for own in times.values() for second in own] or [1]
    low = floor(log10(min(every)))
    return max(1, *map(len, times.values())), low, max(ceil(log10(max(every))), low + 1)


def cactus_lines(times: Times) -> Iterator[str]:
    """Where contenders meet, the mark is `=`."""
    (most, low, high), grid = _frame(times), [[" "] * COLUMNS for _ in range(LINES)]
    for number, own in enumerate(times.values()):
        for count, second in enumerate(own, 1):
            line = grid[round((LINES - 1) * (high - log10(second)) / (high - low))]
            column, mark = round((COLUMNS - 1) * count / most), MARKS[number % len(MARKS)]
            line[column] = mark if line[column] in (" ", mark) else "="
    for place, line in enumerate(grid):
        yield f"{ ({0: f'{10.0**high:g} s', LINES - 1: f'{10.0**low:g} s'}.get(place, '')):>8} |{''.join(line)}"
    yield f"{'':>8} +{'-' * COLUMNS}"
    yield f"{'':>9}0{f'{most} runs proved':>{COLUMNS}}"
    yield " " * 9 + "   ".join(f"{MARKS[number % len(MARKS)]} {label}" for number, label in enumerate(times))


def cactus_svg(times: Times) -> str:
    (most, low, high), shapes = _frame(times), list[str]()

    def at(count: float, power: float) -> tuple[float, float]:
        return round(MARGIN + WIDTH * count / most, 1), round(MARGIN / 2 + HEIGHT * (high - power) / (high - low), 1)

    def text(x: float, y: float, words: str, anchor: str, colour: str = "#222") -> None:
        shapes.append(f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{escape(printable(words))}</text>')

    for power in range(low, high + 1):
        shapes.append(f'<path d="M{MARGIN} {at(0, power)[1]}h{WIDTH}" stroke="#ddd"/>')
        text(MARGIN - 6, at(0, power)[1] + 4, f"{10.0**power:g} s", "end")
    for count in range(0, most + 1, ceil(most / 10)):
        text(at(count, low)[0], at(0, low)[1] + 18, str(count), "middle")
    text(MARGIN + WIDTH / 2, at(0, low)[1] + 38, "runs proved within that time", "middle")
    for number, (label, own) in enumerate(times.items()):
        colour, points = COLOURS[number % len(COLOURS)], [at(k, log10(second)) for k, second in enumerate(own, 1)]
        shapes.append(f'<polyline points="{" ".join(f"{x},{y}" for x, y in points)}" fill="none" stroke="{colour}"/>')
        shapes += [f'<circle cx="{x}" cy="{y}" r="2.5" fill="{colour}"/>' for x, y in points]
        text(MARGIN + 10, MARGIN / 2 + 18 * (number + 1), label, "start", colour)
    size = f'width="{WIDTH + 2 * MARGIN}" height="{HEIGHT + 3 * MARGIN // 2}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    return "\n".join([head, f'<rect {size} fill="#fff"/>', *shapes, "</svg>\n"])
