"""How long the standalone service makes the sender of wrong passwords wait."""

import contextlib
from types import SimpleNamespace

import pytest

from premis_event_service.forms import password_attempts
from premis_event_service.forms.password_attempts import TooSoon, attempt

HERE = "192.0.2.7"


@pytest.fixture(autouse=True, params=["shared files", "no folder"])
def clock(request, settings, tmp_path, monkeypatch):
    settings.PREMIS_DATA_DIR = tmp_path / "data"
    if request.param == "no folder":
        settings.PREMIS_DATA_DIR.touch()
    clock = SimpleNamespace(now=1000.0)
    monkeypatch.setattr(password_attempts, "time", SimpleNamespace(time=lambda: clock.now))
    yield clock
    password_attempts._counts().clear()
    password_attempts._counts.cache_clear()


def wait_for(address, user, right=False):
    """Try a password, and return the seconds to wait if it was not checked."""
    try:
        with contextlib.suppress(ValueError), attempt(address, user):
            if not right:
                raise ValueError
    except TooSoon as refusal:
        return refusal.seconds
    return 0


def test_the_wait_doubles_up_to_five_minutes_and_the_right_password_ends_it(clock):
    assert [wait_for(HERE, "keeper") for _ in range(7)] == [0, 0, 0, 0, 0, 5, 5]
    for seconds in (5, 10, 20, 40, 80, 160, 300, 300):
        assert wait_for(HERE, "KEEPER", right=True) == seconds
        clock.now += seconds
        assert wait_for(HERE, "keeper") == 0
    clock.now += 300
    assert [wait_for(HERE, "keeper", right) for right in (True, False, False)] == [0, 0, 0]


def test_a_stranger_cannot_lock_a_user_out():
    assert [wait_for("2001:db8::1", "keeper") for _ in range(5)] == [0] * 5
    assert wait_for("2001:db8::2", "keeper") == 5
    assert wait_for(HERE, "keeper", right=True) == 0


def test_an_address_that_tries_many_users_waits_whatever_its_own_logins():
    for number in range(20):
        assert wait_for(HERE, "reader", right=True) == wait_for(HERE, f"user {number}") == 0
    assert wait_for(HERE, "keeper") == 5
