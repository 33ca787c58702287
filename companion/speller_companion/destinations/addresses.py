"""From an Apprise URL to a destination. Apprise alone says what a URL means."""

import sys
import threading
from functools import lru_cache
from typing import Any

import apprise
from apprise.plugins import N_MGR, url_to_dict

from speller_companion.address_mistakes import has_unescaped_login, lacks_ntfy_topic
from speller_companion.destinations.base import Destination
from speller_companion.destinations.mail import Mail
from speller_companion.destinations.ntfy import Ntfy
from speller_companion.destinations.web_service import WebService
from speller_companion.protocol import OutsideError

# These options read a file, attach one, or ask for encryption that would not be done.
_FORBIDDEN_OPTIONS = {"attach", "keyfile", "subfile", "template", "pgp", "pgppub", "pgpprv", "wkd"}
_PARSING = threading.Lock()  # Apprise imports its plugins on first use


@lru_cache(maxsize=64)
def destination_of(address: str) -> Destination:
    try:
        with _PARSING:
            return _parse(address)
    except Exception:  # each of Apprise's plugins raises what it likes
        raise OutsideError("invalid") from None


def _parse(address: str) -> Destination:
    if has_unescaped_login(address) or lacks_ntfy_topic(address):
        raise ValueError
    options = url_to_dict(address)  # type: ignore[no-untyped-call]
    if not options["verify"] or _FORBIDDEN_OPTIONS & set(options.get("qsd", ())):
        raise ValueError
    plugin: Any = N_MGR[options["schema"]]
    asset = apprise.AppriseAsset(image_url_mask="", image_url_logo="", image_path_mask=False)
    if plugin.__name__ == "NotifyNtfy":
        # Apprise takes a host that it dislikes, or one with no topic, for a topic on ntfy.sh.
        if options["mode"] == "cloud" and (len(options["targets"]) != 1 or options["port"]):
            raise ValueError
        return Ntfy(plugin(**options, asset=asset))
    if plugin.__name__ == "NotifyEmail":
        return Mail(plugin(**options, asset=asset))
    # The rest act on this computer, or speak a protocol whose failures cannot be seen from here.
    if not plugin.enabled or not hasattr(sys.modules[plugin.__module__], "requests"):
        raise ValueError
    return WebService(plugin(**options, asset=asset))
