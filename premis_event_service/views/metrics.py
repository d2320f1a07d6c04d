"""Figures for a monitoring system."""

from django.http import HttpRequest, HttpResponse

from .base import api_view


@api_view
def metrics(request: HttpRequest) -> HttpResponse:
    raise NotImplementedError
