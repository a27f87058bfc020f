"""Findings as one self-contained HTML page, and their plots as files."""

from analysis.report.figures import write_figures
from analysis.report.page import default_report_path, write_overview, write_report

__all__ = ["default_report_path", "write_figures", "write_overview", "write_report"]
