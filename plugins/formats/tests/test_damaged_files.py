"""What holds for every format, on every sample."""

import gzip
import random

import pytest

from schedra import InputError

SAVED_AS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode("cp1252"),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n ")).encode(),
    "no last line break": lambda text: text.rstrip().encode(),
    "legacy comment": lambda text: f"# Größe\n{text}".encode("latin-1"),
}
WORDS = ["-1", "0", "1", "7", "2.5", "x", "#", "\n", "", "1e3", "999999", str(2**38), "9" * 5000, "\x1b[2J", "Machines"]


@pytest.mark.parametrize("way", SAVED_AS)
def test_how_a_file_is_saved_changes_nothing(files, sample, way):
    assert files.digest(SAVED_AS[way](sample)) == files.digest(sample)


def test_a_file_without_its_last_rows_is_refused(files, sample):
    lines = sample.rstrip("*\n").splitlines(keepends=True)
    for kept in range(1, len(lines)):
        assert files.refusal("".join(lines[:kept])).startswith("line ")


def damaged(text, chance):
    lines = [line.split() for line in text.splitlines()]
    for _ in range(chance.randint(1, 3)):
        line = chance.choice(lines)
        at = chance.randint(0, len(line))
        match chance.randrange(4):
            case 0:
                line[at : at + 1] = [chance.choice(WORDS)]
            case 1:
                line.insert(at, chance.choice(WORDS))
            case 2:
                line.clear()
            case 3:
                lines.insert(chance.randint(0, len(lines)), list(line))
    data = bytearray("\n".join(map(" ".join, lines)).encode())
    if data and chance.random() < 0.2:
        data[chance.randrange(len(data))] = chance.randrange(256)
    return bytes(data[: chance.randint(0, len(data))] if chance.random() < 0.2 else data)


def test_a_damaged_copy_gives_a_model_or_a_short_message(files, sample):
    chance = random.Random(sample)
    for _ in range(300):
        format = chance.choice([None, None, chance.choice(sorted(files.registry.readers))])
        try:
            model, _ = files.read(damaged(sample, chance), format)
        except InputError as error:
            message = str(error).removeprefix(str(files.path))
            assert message.isprintable()
            assert len(message) < 400
        else:
            assert model.intervals


def test_other_kinds_of_file_are_not_misread(files):
    assert files.refusal("from,to,distance\n1,2,5\n").startswith("line ")
