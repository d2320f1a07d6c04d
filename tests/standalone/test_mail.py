"""The mail variables reach Django's mailer, with no deprecated setting on any version."""

import pytest

pytestmark = pytest.mark.only_on("sqlite")

SHOW_MAILER = """
from django.core import mail
mailer = mail.mailers["default"] if hasattr(mail, "mailers") else mail.get_connection()
print(mailer.host, mailer.port, mailer.username, mailer.password, mailer.use_tls, mailer.use_ssl)
"""
VARIABLES = {
    "PREMIS_EMAIL_HOST": "mail.example",
    "PREMIS_EMAIL_PORT": "587",
    "PREMIS_EMAIL_HOST_USER": "keeper",
    "PREMIS_EMAIL_HOST_PASSWORD": "word",
    "PREMIS_EMAIL_USE_TLS": "true",
}


@pytest.mark.parametrize(
    ("env", "expected"),
    [
        ({}, "localhost 25   False False"),
        (VARIABLES, "mail.example 587 keeper word True False"),
        ({**VARIABLES, "PREMIS_EMAIL_PORT": "465"}, "mail.example 465 keeper word False True"),
    ],
)
def test_the_mailer_is_set_up_with_no_warning(make_store, env, expected):
    env = {**env, "PYTHONWARNINGS": "error::DeprecationWarning,error::PendingDeprecationWarning"}
    shown = make_store().run("shell", "--command", SHOW_MAILER, env=env).stdout
    assert shown.splitlines()[-1] == expected


def test_an_operators_module_may_still_set_email_settings(make_store, tmp_path):
    (tmp_path / "own.py").write_text(
        "from premis_event_service.standalone.settings import *\nEMAIL_TIMEOUT = 5\n"
    )
    shown = make_store().run("diffsettings", "--settings=own", f"--pythonpath={tmp_path}").stdout
    assert "EMAIL_TIMEOUT = 5" in shown
