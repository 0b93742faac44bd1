"""A result as reports show it. Plugins may import these names."""

from schedra.reports.axis import marks
from schedra.reports.overview import Overview
from schedra.reports.tabular import Cell, Moment, Period, records
from schedra.reports.views import ResourceView, TaskView, Use

__all__ = ["Cell", "Moment", "Overview", "Period", "ResourceView", "TaskView", "Use", "marks", "records"]
