"""Reports: a study's findings as one HTML file, and a bundle that repeats them."""

from birddash.report.bundle import report_bundle
from birddash.report.contents import Finding, Report, make_report
from birddash.report.page import report_html

__all__ = ["Finding", "Report", "make_report", "report_bundle", "report_html"]
