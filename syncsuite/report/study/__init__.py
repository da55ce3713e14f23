"""The report of a whole study, as a list of small sections. `layout` has their order."""

from syncsuite.report.study.exports import figure_files
from syncsuite.report.study.layout import write_report

__all__ = ["figure_files", "write_report"]
