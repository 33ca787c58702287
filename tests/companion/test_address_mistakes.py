"""Addresses that Apprise would misread. They are only parsed here, and nothing is sent."""

import pytest

from speller_companion.address_mistakes import has_unescaped_login, lacks_ntfy_topic
from speller_companion.destinations.addresses import destination_of
from speller_companion.protocol import OutsideError

pytestmark = pytest.mark.usefixtures("loopback")

MAIL = "mailto://{}@localhost:2525?smtp=localhost&from=bed@example.org&to=anna@example.org"


@pytest.mark.parametrize("form", ["ntfy://{}@localhost/t", "json://{}@localhost/t", MAIL])
@pytest.mark.parametrize(
    "password", ["p@ss", "pass@", "p:ss", "p/ss", "12/ss", "p#ss", "12#s", "p?s=s", "12?s", "p@s/s"]
)
def test_a_password_that_would_be_misread_is_refused(form, password):
    address = form.format(f"anna:{password}")
    assert has_unescaped_login(address)
    with pytest.raises(OutsideError, match="invalid"):
        destination_of(address)


def test_the_remedy_works():
    parsed = destination_of(MAIL.format("bed%40example.org:%40%3A%2F%23%3F%25"))._parsed
    assert (parsed.user, parsed.password) == ("bed@example.org", "@:/#?%")


@pytest.mark.parametrize(
    "address",
    [
        "mailto://raspberrypi:25?from=bed@example.org&to=anna@example.org",
        "mailto://localhost:2525/anna@example.org?from=bed@example.org",
        "mailtos://bed:pw@example.org/anna@example.org",
        "mailtos://example.org?user=bed@example.org&pass=p@ss",
        "ntfys://anna:pw@[::1]:8443/t",
        "ntfy://bedside-0123456789",
        "ntfy://ntfy.sh?to=bedside",
        "ntfys://ntfy.sh/bedside",
        "tgram://123456789:ABCdef/@anna",
        "matrix://anna:password@raspberrypi/@bo:example.org",
        "sendgrid://key:bed@example.org/anna@example.org",
        "onesignal://template:app@key/anna@example.org",
    ],
)
def test_what_apprise_reads_rightly_is_taken(address):
    assert destination_of(address)


@pytest.mark.parametrize(
    "address",
    ["ntfy://localhost", "NTFYS://raspberrypi/", "ntfy://raspberrypi.local", "ntfy://pi?image=no"],
)
def test_a_host_with_no_topic_is_not_made_a_public_topic(address):
    assert lacks_ntfy_topic(address)
    with pytest.raises(OutsideError, match="invalid"):
        destination_of(address)
