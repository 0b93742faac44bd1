"""A result as reports show it. Plugins may import these names."""

from schedra.reporting.axis import marks
from schedra.reporting.overview import Overview
from schedra.reporting.tabular import Cell, Moment, Period, records
from schedra.reporting.views import ResourceView, TaskView, Use

__all__ = ["Cell", "Moment", "Overview", "Period", "ResourceView", "TaskView", "Use", "marks", "records"]
