"""The formats family: the files of the public benchmark sets, job shops with setups, and model files."""

from collections.abc import Iterable

from attrs import evolve

from schedra.plugin import Generator, Reader, hookimpl
from schedra_formats.generators.random_late_jobs import RANDOM_LATE_JOBS
from schedra_formats.generators.random_plants import RANDOM_PLANTS
from schedra_formats.generators.random_setups import RANDOM_SETUPS
from schedra_formats.model_file import MODEL
from schedra_formats.projects.patterson import PATTERSON
from schedra_formats.projects.psplib import PSPLIB
from schedra_formats.projects.rcpsp_max import RCPSP_MAX
from schedra_formats.projects.stocks import STOCKS
from schedra_formats.shops.fjsp import FJSP
from schedra_formats.shops.flowshop import FLOWSHOP
from schedra_formats.shops.jobshop import JOBSHOP
from schedra_formats.shops.openshop import OPENSHOP
from schedra_formats.shops.setups import SETUPS


@hookimpl
def schedra_readers() -> Iterable[Reader]:
    """The formats of bare numbers skip any words as a title, so a few lines of another format may fit them."""
    for reader in (JOBSHOP, FLOWSHOP, OPENSHOP, FJSP, PSPLIB, PATTERSON, RCPSP_MAX, STOCKS, SETUPS):
        yield evolve(reader, yields_to=("cpo",) if reader in (PSPLIB, SETUPS) else ("cpo", "table"))
    yield MODEL


@hookimpl
def schedra_generators() -> Iterable[Generator]:
    return RANDOM_SETUPS, RANDOM_LATE_JOBS, RANDOM_PLANTS
