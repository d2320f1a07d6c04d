"""The app's routes. They claim nothing outside ``APP/``, ``event/``, ``agent/`` and ``object/``."""

from . import api, bulk, ledger, pages

# The routes that end in an identifier match anything, so they come after the fixed ones.
urlpatterns = [
    *ledger.urlpatterns,
    *bulk.urlpatterns,
    *pages.fixed,
    *api.urlpatterns,
    *pages.by_identifier,
]
