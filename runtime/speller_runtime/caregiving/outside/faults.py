"""The companion's faults in words, each with its remedy."""

from speller_companion.protocol import Fault
from speller_models.wording import Text

_WORDS: dict[Fault, Text] = {
    "unreachable": Text("The server cannot be reached. Check the Wi-Fi."),
    "certificate": Text("The server's certificate is not trusted. Check the address."),
    "refused": Text("The server refuses. Check the address and the password."),
    "busy": Text("The server is busy, or has a fault."),
    "nonsense": Text("Another kind of server answers. Check the address."),
    "invalid": Text("The address cannot be used. Correct it in outside.toml."),
    "too long": Text("The text is too long for that service."),
    "missing": Text("The server does not know it. Set it up again."),
    "no companion": Text("The link to the network has stopped. Switch the speller off and on."),
}


def in_words(fault: Fault) -> Text:
    return _WORDS[fault]
