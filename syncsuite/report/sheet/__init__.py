"""The report and the values of one test. See docs/test-report.md."""

from syncsuite.report.sheet.layout import write_sheet
from syncsuite.report.sheet.record import InputFile, Sheet
from syncsuite.report.sheet.request import SheetRequest
from syncsuite.report.sheet.values import write_values

__all__ = ["InputFile", "Sheet", "SheetRequest", "write_sheet", "write_values"]
