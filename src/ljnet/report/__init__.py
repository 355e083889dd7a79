"""report.html: the answer, the figures and the tables of a run, on one self-contained page."""

from ljnet.report.page import write_report

__all__ = ["write_report"]
