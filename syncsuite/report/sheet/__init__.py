"""The report and the values of one test. See docs/test-report.md."""
