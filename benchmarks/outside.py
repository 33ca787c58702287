"""How soon a call reaches a subscriber, and whether messages survive kills and outages.

It needs Linux, root and ntfy's server, and puts itself in a network with only loopback.
"""

import http.client
import json
import multiprocessing
import random
import re
import statistics
import sys
import time
from collections import Counter
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from speller_companion.protocol import Notification, Orders, Subscription
from speller_runtime.outside import companion_link
from speller_runtime.text.console import tabulate
from tests.rigs.companion_process import CompanionProcess, notification, until_fault, until_sent
from tests.rigs.loopback import only_loopback
from tests.rigs.servers import NO_NTFY, MailServer, NtfyServer, ntfy_program, until

N_WARM, N_COLD = 50, 10
N_MESSAGES = 1000
N_WAITING = 50  # in the speller's orders at once
MESSAGES_BETWEEN_TROUBLES = 25
OUTAGE_SECONDS = 1.5


def main():
    if not ntfy_program():
        sys.exit(NO_NTFY)
    with only_loopback(), TemporaryDirectory() as name:
        folder = Path(name)
        with closing(NtfyServer(folder / "ntfy")) as ntfy, closing(MailServer()) as mailbox:
            print(tabulate(call_delays(ntfy, folder)), end="\n\n", flush=True)
            rows = [("Service", "Kills and outages", "Lost", "Twice", "Twice, with another id")]
            troubles = send_through_troubles(ntfy, ntfy.address("letters"), folder / "to-ntfy")
            arrived = [(each["message"], each["id"]) for each in ntfy.messages("letters")]
            rows.append(("ntfy", troubles, *losses(arrived)))
            troubles = send_through_troubles(mailbox, mailbox.address(), folder / "to-mail")
            arrived = [(each.get_content().strip(), each["Message-ID"]) for each in mailbox.mails]
            rows.append(("Mail", troubles, *losses(arrived)))
            print(tabulate(rows))


def call_delays(ntfy, folder):
    address = ntfy.address("calls")
    watch = (Subscription(address),)
    subscriber = http.client.HTTPConnection("127.0.0.1", ntfy.port, timeout=60)
    subscriber.request("GET", "/calls/json")
    events = map(json.loads, subscriber.getresponse())
    next(events)

    def time_to_subscriber(act):
        began = time.perf_counter()
        act()
        next(event for event in events if event["event"] == "message")
        return time.perf_counter() - began

    def time_call(link):
        call = notification(address, urgency="call")
        seconds = time_to_subscriber(lambda: link.order(Orders((call,), watch)))
        until_sent(link, call)
        return seconds

    bare, warm, cold = [], [], []
    with closing(CompanionProcess(folder)) as companion, closing(companion.link()) as link:
        link.order(Orders(subscriptions=watch))
        until_fault(link, address, None)
        for _ in range(N_WARM):
            bare.append(time_to_subscriber(lambda: ntfy.type("calls", "Help")))
            warm.append(time_call(link))
        status = Path(f"/proc/{companion.process.pid}/status").read_text()
        companion.freeze()
        hung = frame_costs(link, address)
        companion.close()
        dead = frame_costs(link, address)
    for _ in range(N_COLD):
        with closing(companion_link.CompanionLink(folder, is_service=False)) as link:
            cold.append(time_call(link))
    rows = [("", "Median", "Longest")]
    for name, times in (
        ("A bare HTTP post, to the subscriber", bare),
        ("A call, to the subscriber", warm),
        ("A call that has to start the companion", cold),
        ("A frame's order and report, with the companion hung", hung),
        ("The same, with the companion dead", dead),
    ):
        rows.append((name, *(f"{1000 * of(times):.2f} ms" for of in (statistics.median, max))))
    peak = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024
    return [*rows, ("The companion's memory (peak resident)", "", f"{peak:.0f} MB")]


def frame_costs(link, address):
    """The time that each frame of ten seconds spends in the link, if it gives new orders."""
    costs = []
    for _ in range(600):
        orders = Orders((notification(address, urgency="call"),))
        began = time.perf_counter()
        link.order(orders)
        _ = link.report
        costs.append(time.perf_counter() - began)
        time.sleep(1 / 60)
    return costs


def speller(socket_path, address, sent_file):
    """Stands for the speller: it orders whatever its file does not yet show as sent."""
    companion_link.SERVICE_SOCKET = socket_path
    link = companion_link.CompanionLink(sent_file.parent, is_service=True)
    sent = set(sent_file.read_text().split())
    with sent_file.open("a", buffering=1) as file:
        while waiting := [str(n) for n in range(N_MESSAGES) if str(n) not in sent][:N_WAITING]:
            letters = (Notification(n, address, "From Ida", n, "message") for n in waiting)
            link.order(Orders(tuple(letters)))
            time.sleep(0.01)
            deliveries = report.deliveries if (report := link.report) else {}
            for number, delivery in deliveries.items():
                if delivery.state != "waiting" and number not in sent:
                    sent.add(number)
                    file.write(f"{number}\n")


def send_through_troubles(server, address, folder):
    """Kill the companion, the speller and the server in turn, each while messages are going."""
    folder.mkdir()
    sent_file = folder / "sent"
    sent_file.touch()
    chance, troubles = random.Random(1), Counter()
    with closing(CompanionProcess(folder)) as companion:

        def start_speller():
            arguments = (companion.socket, address, sent_file)
            process = multiprocessing.get_context("spawn").Process(target=speller, args=arguments)
            process.daemon = True
            process.start()
            return process

        def n_sent():
            return len(sent_file.read_text().split())

        process = start_speller()
        while n_sent() < N_MESSAGES:
            goal = min(n_sent() + chance.randint(1, MESSAGES_BETWEEN_TROUBLES), N_MESSAGES)
            until(lambda goal=goal: n_sent() >= goal, seconds=120)
            victim = ("companion", "speller", "server")[troubles.total() % 3]
            troubles[victim] += 1
            if victim == "companion":
                companion.kill()
                companion.start()
            elif victim == "speller":
                process.kill()
                process.join()
                process = start_speller()
            else:
                server.close()
                time.sleep(chance.uniform(0, OUTAGE_SECONDS))
                server.start()
        process.kill()
    return ", ".join(f"{victim} {count}" for victim, count in troubles.items())


def losses(arrived):
    """From each arrival's text and id: how many never came, came again, and cannot be merged."""
    texts = {text for text, _ in arrived}
    n_lost = len({str(number) for number in range(N_MESSAGES)} - texts)
    return str(n_lost), str(len(arrived) - len(texts)), str(len(set(arrived)) - len(texts))


if __name__ == "__main__":
    main()
