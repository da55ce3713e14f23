"""The statistics of one comparison as blocks, and the report of any table of pairs."""

from syncsuite.report.agreement.page import figure_files, write_agreement_report
from syncsuite.report.agreement.result import TableResult
from syncsuite.report.agreement.statistics import statistics_blocks, verdict_badge

__all__ = [
    "TableResult",
    "figure_files",
    "statistics_blocks",
    "verdict_badge",
    "write_agreement_report",
]
