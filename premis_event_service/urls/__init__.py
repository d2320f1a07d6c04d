"""The app's routes. They claim nothing outside ``APP/``, ``event/``, ``agent/`` and ``object/``."""

from . import api, bulk, ledger, pages

# The routes that end in an identifier match anything, so they come after the fixed ones.
urlpatterns = [
    *api.busiest,
    *ledger.urlpatterns,
    *bulk.urlpatterns,
    *pages.fixed,
    *api.others,
    *pages.by_identifier,
]
