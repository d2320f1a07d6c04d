import pytest

from tests.upgrade import releases


@pytest.fixture(scope="session", params=releases.RELEASES)
def release(request, tmp_path_factory):
    """The folder that holds a release's package. A test that takes it runs for each release."""
    try:
        return releases.install(request.param, tmp_path_factory.mktemp("release"))
    except releases.NoHistoryError as error:
        pytest.skip(str(error))
