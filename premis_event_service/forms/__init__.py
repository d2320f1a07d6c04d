"""Every form: the parameters of lists, what people fill in, and the admin's."""

from .event_search import EventSearchForm

__all__ = ["EventSearchForm"]
