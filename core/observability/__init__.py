"""The one judge of a placement, with its explanation."""

from .judge import judge
from .report import Outage, Report

__all__ = ["Outage", "Report", "judge"]
