"""What an event's type and outcome mean, however a tool spells them."""

from .meanings import KINDS, RESULTS, Vocabulary, bare, is_uri, label

__all__ = ["KINDS", "RESULTS", "Vocabulary", "bare", "is_uri", "label"]
