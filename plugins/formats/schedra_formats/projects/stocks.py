"""Projects whose activities consume and produce: Patterson's format, with stocks."""

from functools import partial

from schedra.plugin import Reader
from schedra_formats.projects.patterson import read, resembles

STOCKS = Reader(
    "stocks",
    "Project whose activities consume and produce stocks, in an extension of Patterson's format",
    partial(read, stocked=True),
    partial(resembles, stocked=True),
    preemptive=True,
)
