"""The ledger's checkpoint."""

from ..views import ledger
from .routes import route

urlpatterns = route("APP/ledger/", ledger.checkpoint, "app-ledger")
