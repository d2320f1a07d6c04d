"""The places of a copy, which tell ``check-files`` what it should find."""

from __future__ import annotations

from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from ...forms.places import PlacesForm
from ...ledger import sql
from ...reports import places
from ..base import READING, allow, api_view
from ..responses import json_response


@api_view
def known_places(request: HttpRequest) -> HttpResponse:
    """Serve a page of the places where a copy's packages were last seen, by object."""
    allow(request, *READING)
    asked = PlacesForm(request.GET).valid()
    copy, count = " ".join(asked["copy"].split()), asked["count"] or places.PAGE
    found, last = places.page(
        sql.alias(), None if asked["every_copy"] else copy, asked["after"], count
    )
    which = {"every_copy": "true"} if asked["every_copy"] else {"copy": copy}
    query = urlencode({**which, "count": count, "after": last})
    following = last and request.build_absolute_uri(f"{reverse('app-places')}?{query}")
    return json_response({"places": [place.to_json() for place in found], "next": following})
