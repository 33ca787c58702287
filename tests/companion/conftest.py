from contextlib import ExitStack, closing
from itertools import count

import pytest

from tests.rigs import servers
from tests.rigs.companion_process import CompanionProcess


@pytest.fixture
def kept():
    """Closes what it is given, when the test ends."""
    with ExitStack() as stack:
        yield lambda thing: stack.enter_context(closing(thing))


@pytest.fixture(scope="module")
def needs_ntfy(loopback):
    if not servers.ntfy_program():
        pytest.skip(servers.NO_NTFY)


@pytest.fixture(scope="module")
def ntfy(needs_ntfy, tmp_path_factory):
    """A server that the module's tests share, each with its own `topic`."""
    with closing(servers.NtfyServer(tmp_path_factory.mktemp("ntfy"))) as server:
        yield server


@pytest.fixture
def own_ntfy(needs_ntfy, kept, tmp_path):
    return lambda *options, **how: kept(servers.NtfyServer(tmp_path / "ntfy", *options, **how))


_TOPICS = count()


@pytest.fixture
def topic():
    return f"secret-topic-{next(_TOPICS)}"


@pytest.fixture(scope="session")
def certificates(needs, tmp_path_factory):
    """The companions of these tests trust the first, and not the second."""
    needs("openssl")
    folder = tmp_path_factory.mktemp("certificates")
    return servers.make_certificate(folder, "trusted"), servers.make_certificate(folder, "unknown")


@pytest.fixture(scope="module")
def shared_companion(loopback, certificates, tmp_path_factory):
    folder = tmp_path_factory.mktemp("companion")
    # Were Apprise to heed the second, it would trust just the opposite of what the check trusts.
    trusted, unknown = (str(certificate) for certificate, _ in certificates)
    trust = {"SSL_CERT_FILE": trusted, "REQUESTS_CA_BUNDLE": unknown}
    with closing(CompanionProcess(folder, **trust)) as companion:
        yield companion


@pytest.fixture
def link(shared_companion, kept):
    return kept(shared_companion.link())


@pytest.fixture
def own_companion(loopback, kept, tmp_path):
    return lambda constants=None, **more: kept(CompanionProcess(tmp_path, constants, **more))
