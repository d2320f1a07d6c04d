"""Users of the pages that add events, who send forms as a browser does."""

from urllib.parse import urljoin

from django.contrib.auth.models import Permission, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from tests.support.pages import Page


def user_client(name="zoe", may=("add_event",), **details):
    """A client that is logged in as no member of staff, and whose CSRF tokens are checked."""
    user = User.objects.create_user(name, **details)
    user.user_permissions.set(Permission.objects.filter(codename__in=may))
    client = Client(enforce_csrf_checks=True)
    client.force_login(user)
    return client


def form_with(page, button):
    (form,) = page.tree.xpath("//main//form[.//button[starts-with(., $label)]]", label=button)
    return form


def submit(page, button, **changes):
    """Send the form that has this button, with its own values and some changes."""
    form = form_with(page, button)
    address = urljoin(page.path, form.get("action", ""))
    values = dict(form.form_values()) | changes
    if form.method == "GET":
        return page.client.get(address.partition("?")[0], values)
    return page.client.post(address, values)


def send(client, content, name="log.csv", **options):
    file = SimpleUploadedFile(name, content)
    return submit(Page(client, "/event/upload/"), "Preview", file=file, **options)


def preview(client, content, name="log.csv", status=200, **options):
    return Page(client, send(client, content, name, **options)["Location"], status)


def again(page, status=200, **options):
    sent = submit(page, "Preview again", **options).wsgi_request
    return Page(page.client, sent.get_full_path(), status)


def stored(page):
    return Page(page.client, submit(page, "Store")["Location"])
