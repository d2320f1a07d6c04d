"""The pages on which a person adds events."""
