"""One self-contained HTML page from findings."""

from analysis.report.page import write_report

__all__ = ["write_report"]
