"""Mistakes in an address that Apprise would silently read as something else.

The speller looks for them too, when it reads outside.toml, so this does not import Apprise.
"""

import re

_SHORTEST_BARE_TOPIC = 16  # characters; a shorter word may be a host's name, or be guessed

_URL = re.compile(r"(?P<scheme>\w+):/+(?P<authority>[^/?#]*)(?P<path>[^?]*)\??(?P<query>.*)", re.S)
_HOST_AND_PORT = re.compile(r"(\[.*\]|[^:]*)(:\d+)?")
# Unlike a word with no dot, this cannot well be a user's name or a piece of a password.
_CLEARLY_A_SERVER = re.compile(r"(\[.*\]|localhost|[^:]+\.[^:]+)(:\d+)?")
_NTFY = ("ntfy", "ntfys")
_MAIL = ("mailto", "mailtos")


def has_unescaped_login(address: str) -> bool:
    """Whether the user or the password seems to hold an @, :, /, # or ? that is not %-encoded."""
    url = _URL.fullmatch(address.strip().lower())
    if not url:
        return False
    scheme, authority, path, query = url.groups()
    login, _, server = authority.rpartition("@")
    if "@" in login or login.count(":") > 1:
        return True

    # A /, # or ? ends the login early, which leaves the @ before the host further on.
    if any("@" in option.partition("=")[0] for option in query.split("&")):
        return True
    if scheme not in _NTFY + _MAIL:  # other services name a recipient as @anna
        path, query = path.replace("/@", "/"), query.replace("=@", "=")
    if "@" in path and scheme != "onesignal":  # which has a key where others have a host
        return scheme in _NTFY or (":" in authority and not _CLEARLY_A_SERVER.fullmatch(server))
    return "@" in query and not _HOST_AND_PORT.fullmatch(server)


def lacks_ntfy_topic(address: str) -> bool:
    """Whether it is ntfy://WORD, with a word that is unfit to be a topic on the public server."""
    url = _URL.fullmatch(address.strip().lower())
    if not url or url["scheme"] not in _NTFY:
        return False
    if url["path"].strip("/") or re.search("(^|&)to=[^&]", url["query"]):
        return False
    word = url["authority"].rpartition("@")[2]
    return len(word) < _SHORTEST_BARE_TOPIC or not re.fullmatch(r"[\w-]+", word)
