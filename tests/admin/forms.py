"""Filling in the admin's forms through the test client, as a browser would."""

from lxml import html

ADMIN = "/admin/premis_event_service"


def open_form(client, path):
    """Return the values of a page's form."""
    page = html.fromstring(client.get(path).content.decode())
    (form,) = page.xpath("//form[contains(@id, '_form')]")
    return {name: (value or "").removeprefix("\n") for name, value in form.form_values()}


def send(client, path, values, status=302, **changes):
    """Send a form's values back, with some changed."""
    values = {name: value.replace("\n", "\r\n") for name, value in (values | changes).items()}
    response = client.post(path, values)
    assert response.status_code == status, response.context and response.context.get("errors")
    return response


def submit(client, path, status=302, **changes):
    return send(client, path, open_form(client, path), status, **changes)
