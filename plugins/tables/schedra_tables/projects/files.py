"""From a project's file to the grids of its sheets."""

from schedra.plugin import Source
from schedra_tables.projects.msp_document import parsed
from schedra_tables.projects.msp_reader import MspFile
from schedra_tables.projects.project import Unreadable
from schedra_tables.projects.sheets import project_grids
from schedra_tables.projects.xer import read_xer
from schedra_tables.sheets.grids import Grid


def file_grids(source: Source, is_xer: bool) -> list[Grid]:
    doubts = source.check_encoding()
    try:
        project = read_xer(source.text) if is_xer else MspFile(parsed(source.text)).project
        project.remarks += doubts
        return project_grids(project, source.name)
    except Unreadable as cause:
        raise source.error(None, str(cause)) from None
