"""A search's events as a file of any length, a piece at a time."""

from .formats import FORMATS, export
from .spreadsheet import CSV_TYPE, csv_chunks

__all__ = ["CSV_TYPE", "FORMATS", "csv_chunks", "export"]
