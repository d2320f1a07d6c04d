"""A preservation event log: PREMIS events over AtomPub, as a reusable Django app."""

__version__ = "5.2.0"
