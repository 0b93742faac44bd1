"""The public benchmark files, where a copy lies beside the checkout."""

import csv
from pathlib import Path

import pytest

from schedra import InputError
from schedra.files.recognition import read_model
from schedra.model import NoOverlap

INSTANCES = Path(__file__).parents[4] / "shared" / "instances"
pytestmark = pytest.mark.skipif(not INSTANCES.is_dir(), reason="there is no ../shared/instances")


def listed():
    """Every row of the table, but for most of the 480 like files of j30 and the largest job shop."""
    with (INSTANCES / "best-known.csv").open() as table:
        for row in csv.DictReader(table):
            path = INSTANCES / row["file"]
            if path.stat().st_size < 100_000 and (path.parent.name != "j30" or path.stem.endswith("_1")):
                yield path, row


def test_each_file_is_read_as_its_format_or_refused(files):
    for path, row in listed():
        if row["format"] not in files.registry.readers:
            with pytest.raises(InputError, match="not recognised"):
                read_model(path, files.registry)
            continue
        square = row["format"] == "openshop"
        if square:
            with pytest.raises(InputError, match="--format flowshop or --format openshop"):
                read_model(path, files.registry)
        model, name = read_model(path, files.registry, "openshop" if square else None)
        assert name == row["format"], path
        if name in ("jobshop", "flowshop", "openshop", "patterson"):
            assert sum(interval.size[0] for interval in model.intervals) >= int(row["lower"]), path
        for machine in model.constraints:
            if isinstance(machine, NoOverlap) and row["upper"]:
                assert sum(interval.size[0] for interval in machine.intervals if not interval.optional) <= int(
                    row["upper"]
                ), path
