"""The formats family: the files of the public benchmark sets, and the JSON report."""

from collections.abc import Iterable

from schedra.plugin import Reader, Report, hookimpl
from schedra_formats.flowshop import FLOWSHOP
from schedra_formats.jobshop import JOBSHOP
from schedra_formats.json_report import JSON_REPORT
from schedra_formats.openshop import OPENSHOP
from schedra_formats.patterson import PATTERSON
from schedra_formats.psplib import PSPLIB


@hookimpl
def schedra_readers() -> Iterable[Reader]:
    return JOBSHOP, FLOWSHOP, OPENSHOP, PSPLIB, PATTERSON


@hookimpl
def schedra_reports() -> Iterable[Report]:
    return (JSON_REPORT,)
