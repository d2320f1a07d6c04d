"""The signal that tells a host of each change to an event. The manual has its arguments."""

from django.dispatch import Signal

#: Sent after the commit, for each event that was added, replaced, removed or purged by any path.
event_changed = Signal()
