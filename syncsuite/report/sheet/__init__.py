"""The report and the values of one test. See docs/test-report.md."""

from syncsuite.report.sheet.layout import write_sheet
from syncsuite.report.sheet.record import InputFile, Sheet, check_profile
from syncsuite.report.sheet.values import check_values_path, write_values

__all__ = [
    "InputFile",
    "Sheet",
    "check_profile",
    "check_values_path",
    "write_sheet",
    "write_values",
]
