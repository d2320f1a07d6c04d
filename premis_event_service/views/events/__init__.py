"""The pages of events and agents."""
