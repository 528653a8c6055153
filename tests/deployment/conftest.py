import pytest

from tests import servers


@pytest.fixture(scope="session")
def postgres():
    with servers.postgres() as url:
        yield url


@pytest.fixture(scope="module", params=["sqlite", "postgres and redis"])
def server(request):
    """For `Site`: None, or a PostgreSQL server's URL."""
    return None if request.param == "sqlite" else request.getfixturevalue("postgres")
