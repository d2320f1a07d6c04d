"""The report for a period."""

from django.http import HttpRequest, HttpResponse

from .base import api_view, page_view


@page_view
def report_page(request: HttpRequest) -> HttpResponse:
    raise NotImplementedError


@api_view
def report_json(request: HttpRequest) -> HttpResponse:
    raise NotImplementedError
