"""A simulation as one web page that opens offline."""

from inpnet.report.page import write_report

__all__ = ["write_report"]
