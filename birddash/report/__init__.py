"""Reports: a study's findings as one HTML file, a bundle that repeats them, and figures for a notebook."""

from birddash.report.bundle import report_bundle
from birddash.report.contents import Finding, Report, make_report
from birddash.report.notebook import explain, plot
from birddash.report.page import report_html

__all__ = ["Finding", "Report", "explain", "make_report", "plot", "report_bundle", "report_html"]
