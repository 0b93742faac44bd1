"""Every registered reader, on damaged copies of good files: the outcome is a model or an `InputError`."""

import io
import re
import tracemalloc
import zipfile
from functools import cache
from pathlib import Path
from random import Random

import pytest

import schedra as sd
from schedra.files.recognition import read_model
from schedra.plugin import Reader
from schedra.registry.plugins import Registry

ROOT = Path(__file__).parents[1]
REGISTRY = Registry.load()
BUILT_IN = [name for name in REGISTRY.readers if REGISTRY.providers[Reader, name] == "formats"]
TOKEN = re.compile(rb'"[^"\n]*"|[\w.+-]+|\s+|.', re.DOTALL)
NUMBERS = [
    b"0",
    b"-1",
    b"1000000",
    b"999999999",
    b"274877906944",
    b"9" * 19,
    b"9" * 400,
    b"9" * 5000,
    b"1e308",
    b"1e99999",
]
WORDS = [b"null", b"true", b"[]", b"{}", b'""', b"nan", b"0.5", b"(" * 3000, b"[" * 3000, b"\x1b[2J"]
MOST_BYTES = 200 << 20
TABLE = (
    b"task,duration,resources,after,release,due,job\n"
    b"cut,2h,saw,,2027-03-01 08:00,2027-03-02 12:00,door\n"
    b"plane,90min,saw | bench,cut,,,door\nglue,1:30,bench,plane,,,\n"
)


@cache
def samples():
    found = [path.read_bytes() for path in sorted((ROOT / "plugins/formats/tests/samples").iterdir()) if path.is_file()]
    found += [generator.write().encode() for name, generator in REGISTRY.generators.items() if "late" in name]
    found += [TABLE, REGISTRY.readers["table"].template(), (ROOT / "tests/model_files/version-1.json").read_bytes()]
    model = sd.Model()
    a, b, c = (model.interval_var(size=(2, 5), optional=True, name=name) for name in "abc")
    model.add([sd.no_overlap(model.sequence_var([a, b]), [[0, 1], [2, 0]]), sd.span(c, [a, b])])
    model.add([sd.pulse(a, 2) + sd.step_at_end(b, (1, 2)) <= 3, sd.forbid_start(a, sd.StepFunction([(2, 100)]))])
    model.add([sd.always_equal(model.state_function(), a, 1), sd.end_before_start(a, b, 1), sd.presence_of(c)])
    model.minimize(sd.max_of(sd.end_of(a), 2 * sd.end_of(b) - model.integer_var(0, 3)))
    return found + [reader.write(model).encode() for reader in REGISTRY.readers.values() if reader.write]


def samples_of(name, path):
    for sample in samples():
        path.write_bytes(sample)
        try:
            read_model(path, REGISTRY, name)
        except sd.InputError:
            continue
        yield sample


def damaged(data, chance):
    if data.startswith(b"PK") and chance.random() < 0.85:
        return damaged_inside(data, chance)
    way = chance.randrange(10)
    if way == 0 or not data:
        return data[: chance.randint(0, len(data))]
    if way == 1:
        at = chance.randrange(len(data))
        return data[:at] + bytes([data[at] ^ 1 << chance.randrange(8)]) + data[at + 1 :]
    pieces = data.splitlines(keepends=True) if way < 4 else TOKEN.findall(data)
    one, other = chance.randrange(len(pieces)), chance.randrange(len(pieces))
    numbers = [at for at, piece in enumerate(pieces) if piece.strip(b'"').isdigit()]
    alike = [at for at, piece in enumerate(pieces) if piece[:2] == pieces[one][:2]]
    if way >= 8 and numbers:
        pieces[chance.choice(numbers)] = chance.choice(NUMBERS + WORDS[: 7 * (way - 8)])
    elif way == 7:
        pieces[one] = chance.choice([chance.choice(WORDS), pieces[chance.choice(alike)]])
    else:
        kept = chance.choice([[], [pieces[one]] * 2, [pieces[other]]])
        if len(kept) == 1:
            pieces[other] = pieces[one]
        pieces[one : one + 1] = kept
    return b"".join(pieces)


def damaged_inside(workbook, chance):
    """A checksum would catch any damage to the packed bytes."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(packed, "w") as new:
        victim = chance.choice([name for name in old.namelist() if "theme" not in name and "docProps" not in name])
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), chance) if name == victim else old.read(name))
    return packed.getvalue()


def outcome(path, name):
    try:
        return read_model(path, REGISTRY, name)[0]
    except sd.InputError as error:
        assert str(error).replace("\n", "").isprintable() and len(str(error)) < 20_000
        return None


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_damaged_file_gives_a_model_or_an_input_error(name, tmp_path):
    path, chance, refused = tmp_path / "input", Random(name), 0
    good = list(samples_of(name, path))
    assert good, f"add a sample of the format {name}"
    for sample in good:
        for _ in range(15 if sample.startswith(b"PK") else 120 // len(good)):
            path.write_bytes(damaged(sample, chance))
            refused += outcome(path, chance.choice([name, None])) is None
    assert refused


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_huge_count_takes_little_memory(name, tmp_path):
    path = tmp_path / "input"
    sample = next(samples_of(name, path))
    tracemalloc.start()
    try:
        for number in list(re.finditer(rb"\d+", sample))[:6]:
            path.write_bytes(sample[: number.start()] + b"99999999" + sample[number.end() :])
            outcome(path, name)
        assert tracemalloc.get_traced_memory()[1] < MOST_BYTES
    finally:
        tracemalloc.stop()
