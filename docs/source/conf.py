"""Sphinx's settings for the manual."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from premis_event_service import __version__

project = "PREMIS Event Service"
author = "the django-premis-event-service 5 contributors"
copyright = f"2026, {author}"
version = release = __version__

highlight_language = "none"
smartquotes = False  # It would turn the "--" of an option into a dash.

html_theme = "alabaster"
html_theme_options = {"page_width": "1100px", "fixed_sidebar": False}
