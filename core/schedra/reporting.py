"""A result as reports show it. Plugins may import these names."""

from schedra.reports.axis import marks
from schedra.reports.days import bottleneck, daily_load, days_of
from schedra.reports.orders import OrderView, orders_of
from schedra.reports.overview import Overview
from schedra.reports.tabular import Cell, Moment, Period, records
from schedra.reports.views import ResourceView, TaskView, Use
from schedra.reports.waits import Wait, waits_of

__all__ = [
    "Cell", "Moment", "OrderView", "Overview", "Period", "ResourceView", "TaskView", "Use", "Wait", "bottleneck",
    "daily_load", "days_of", "marks", "orders_of", "records", "waits_of",
]  # fmt: skip
