"""Answers that are worked out from many events: fixity, failures, objects and the period."""
