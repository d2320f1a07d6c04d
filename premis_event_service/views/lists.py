"""Every list that is not of events. The routes and the API's description come from here."""

from .adding.imports import ImportViews
from .objects.object_list import ObjectViews
from .reports.failures import FailureViews
from .reports.fixity import FixityViews
from .reports.holdings import HoldingsViews

LISTS = (
    ObjectViews(),
    HoldingsViews(),
    FixityViews(),
    FailureViews(),
    ImportViews(),
)
