"""Tables, figures and the reports, made from results alone. See docs/outputs.md."""

from syncsuite.report.csv_tables import tables, write_tables
from syncsuite.report.image import write_lag_plot, write_recording_plot
from syncsuite.report.study.exports import figure_files
from syncsuite.report.study.layout import write_report

__all__ = [
    "figure_files",
    "tables",
    "write_lag_plot",
    "write_recording_plot",
    "write_report",
    "write_tables",
]
