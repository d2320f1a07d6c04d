"""Storing what documents hold, so that importing one again adds nothing."""

from .importer import Importer
from .report import Report

__all__ = ["Importer", "Report"]
