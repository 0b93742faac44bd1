"""The formats family: the files of the public benchmark sets, job shops with setups, late jobs, and the JSON report."""

from collections.abc import Iterable

from schedra.plugin import Generator, Reader, Report, hookimpl
from schedra_formats.cpo import CPO, declares_variables
from schedra_formats.fjsp import FJSP
from schedra_formats.flowshop import FLOWSHOP
from schedra_formats.jobshop import JOBSHOP
from schedra_formats.json_report import JSON_REPORT
from schedra_formats.late_jobs import LATE_JOBS
from schedra_formats.model_file import MODEL
from schedra_formats.openshop import OPENSHOP
from schedra_formats.patterson import PATTERSON
from schedra_formats.plans import TABLE
from schedra_formats.plans.recognition import has_task_header
from schedra_formats.psplib import PSPLIB
from schedra_formats.random_late_jobs import RANDOM_LATE_JOBS
from schedra_formats.random_setups import RANDOM_SETUPS
from schedra_formats.rcpsp_max import RCPSP_MAX
from schedra_formats.reports import REPORTS
from schedra_formats.resemblance import yielding
from schedra_formats.setups import SETUPS
from schedra_formats.stocks import STOCKS


@hookimpl
def schedra_readers() -> Iterable[Reader]:
    """The formats of bare numbers skip any words as a title, so a few lines of another format may fit them."""
    return (
        *(yielding(reader, declares_variables, has_task_header) for reader in (JOBSHOP, FLOWSHOP, OPENSHOP, FJSP)),
        yielding(PSPLIB, declares_variables),
        *(yielding(reader, declares_variables, has_task_header) for reader in (PATTERSON, RCPSP_MAX, STOCKS)),
        *(yielding(reader, declares_variables) for reader in (SETUPS, LATE_JOBS, TABLE)),
        MODEL,
        CPO,
    )


@hookimpl
def schedra_generators() -> Iterable[Generator]:
    return RANDOM_SETUPS, RANDOM_LATE_JOBS


@hookimpl
def schedra_reports() -> Iterable[Report]:
    return JSON_REPORT, *REPORTS
