import shutil

import pytest

from tests.rigs.loopback import only_loopback
from tests.wine import windows as wine


@pytest.fixture(scope="session")
def installed():
    missing = [name for name in ("wine", "Xvfb", "micromamba", "ip") if not shutil.which(name)]
    assert not missing, f"{', '.join(missing)} not installed; see docs/developer/wine-test.md"
    wine.install()


@pytest.fixture
def windows(installed):
    """Wine, started afresh in a network with only loopback, and with an empty stick."""
    with only_loopback(), wine.Windows().running() as running:
        yield running
