"""Stand-ins in memory for the companion and the keyboard cable, for tests on the virtual clock."""

from concurrent.futures import Future

from speller_companion.protocol import Delivery, Orders, OutsideError, Reply, Report
from speller_runtime.caregiving.outside_edges import LayoutChoice


def ended(result):
    """A future that has this result, or has failed with it if it is an exception."""
    future = Future()
    (future.set_exception if isinstance(result, Exception) else future.set_result)(result)
    return future


class CompanionStandIn:
    """It delivers at once, into `delivered`, unless it has a `fault` or `is_dead`."""

    def __init__(self):
        self.orders, self.delivered, self.replies, self.operated = Orders(), [], [], []
        self.fault, self.is_dead, self.refused_addresses = None, False, set()
        self.found_appliances, self.outcome = [], "done"
        self.found_networks, self.passwords, self.joined = [], {}, []

    def order(self, orders):
        self.orders = orders
        self._deliver()

    @property
    def report(self):
        if self.is_dead:
            return None
        self._deliver()
        orders = self.orders
        return Report(
            {each.id: self._delivery_of(each) for each in orders.notifications},
            {each.address: self.fault for each in orders.subscriptions},
            tuple(reply for each in orders.subscriptions for reply in self._replies_to(each)),
        )

    def writes(self, address, text, age_seconds=0):
        self.replies.append(Reply(address, f"reply{len(self.replies)}", text, "", age_seconds))

    def presses_button(self, notification):
        id = f"reply{len(self.replies)}"
        self.replies.append(Reply(notification.address, id, token=notification.button.token))

    def appliances(self, home):
        return self._answer(self.found_appliances)

    def operate(self, home, entity, command):
        self.operated.append((entity, command))
        return self._answer(self.outcome)

    def networks(self, country):
        return self._answer(self.found_networks)

    def join(self, name, password):
        if self.passwords.get(name, "") != password:
            return ended(OutsideError("refused"))
        self.joined.append(name)
        return self._answer(None)

    def _answer(self, result):
        fault = "no companion" if self.is_dead else self.fault
        return ended(OutsideError(fault) if fault else result)

    def _deliver(self):
        for each in () if self.is_dead or self.fault else self.orders.notifications:
            if self._delivery_of(each).state == "waiting":
                self.delivered.append(each)

    def _delivery_of(self, notification):
        if any(each.id == notification.id for each in self.delivered):
            return Delivery("sent")
        if notification.address in self.refused_addresses:
            return Delivery("failed", "refused")
        return Delivery("waiting", self.fault)

    def _replies_to(self, subscription):
        replies = [each for each in self.replies if each.address == subscription.address]
        ids = [each.id for each in replies]
        start = ids.index(subscription.since) + 1 if subscription.since in ids else 0
        return (
            [] if self.fault else [r for r in replies[start:] if r.token or subscription.takes_text]
        )


class ComputerStandIn:
    """It notes what is `typed` and `pressed`, unless it has an `error` to give."""

    is_typing = False

    def __init__(self):
        self.typed, self.pressed, self.n_stops, self.error = [], [], 0, None

    def use(self, settings, language):
        self.settings = settings

    def type(self, text):
        self.typed += [] if self.error else [text]
        return ended(self.error)

    def press(self, key, modifiers=()):
        self.pressed += [] if self.error else ["+".join([*modifiers, key])]
        return ended(self.error)

    def stop(self):
        self.n_stops += 1

    def ports(self):
        return ended([])

    def check(self):
        return ended(self.error)

    def layouts(self, language):
        return [LayoutChoice("us", "English (US)", "zebra")]
