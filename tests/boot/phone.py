"""A phone with the ntfy app, and ntfy's own server. Both are inside the booted system."""

from urllib.parse import urlsplit

import zxingcpp

from tests.boot.system import SERVERS

HOST = "127.0.0.1:8080"


class Phone:
    def __init__(self, machine):
        self._machine = machine
        self._topic_url = None
        machine.write("/run/ntfy.yml", "")
        serve = f"{SERVERS}/ntfy serve --config /run/ntfy.yml --listen-http {HOST}"
        machine.shell(f"systemd-run --collect --unit ntfy {serve}")

    def close(self):
        self._machine.shell("systemctl stop ntfy")

    def subscribes(self, topic):
        self._topic_url = f"http://{HOST}/{topic}"
        stream = f"{self._topic_url}/json"
        self._machine.within(120, lambda: self._machine.hands("subscribe", stream), "ntfy")

    def scans(self, picture):
        """Subscribe by the code on the screen, and return its topic."""
        (code,) = zxingcpp.read_barcodes(picture)
        link = urlsplit(code.text)
        assert (link.scheme, link.netloc, link.query) == ("ntfy", HOST, "secure=false")
        topic = link.path.removeprefix("/")
        self.subscribes(topic)
        return topic

    def notifications(self):
        events = self._machine.hands("streamed", f"{self._topic_url}/json")
        return [event for event in events if event["event"] == "message"]

    def is_notified(self, title, seconds=30):
        """The first notification with this in its title, once there is one."""

        def found():
            return [each for each in self.notifications() if title in each.get("title", "")]

        return self._machine.within(seconds, found, f"{title!r} on the phone")[0]

    def presses(self, notification, label):
        """Do what ntfy's documents say of an http action."""
        (action,) = (each for each in notification["actions"] if each["label"] == label)
        assert (action["action"], urlsplit(action["url"]).netloc) == ("http", HOST)
        sent = action["url"], action.get("body", ""), action.get("headers", {})
        assert self._machine.hands("request", action.get("method", "POST"), *sent) == 200

    def types(self, text):
        assert self._machine.hands("request", "POST", self._topic_url, text, {}) == 200
