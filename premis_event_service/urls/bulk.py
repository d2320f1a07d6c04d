"""A batch, and a search as a file."""

from ..views import bulk
from .routes import route

urlpatterns = [
    *route("APP/batch/", bulk.batch, "app-batch"),
    *route(r"event/search\.csv", bulk.search_csv, "event-search-csv"),
    *route(r"event/search\.premis\.xml", bulk.search_premis, "event-search-premis-xml"),
]
