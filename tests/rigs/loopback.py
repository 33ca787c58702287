"""A network namespace with nothing but loopback, for libraries that default to public hosts.

A test module enters one with `pytestmark = pytest.mark.usefixtures("loopback")`, and a script with
`with only_loopback():`. A namespace belongs to a thread, and to the threads and processes that it
then starts. Making one needs root; without, run pytest under `unshare --map-root-user --net`.
"""

import ctypes
import os
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

_CLONE_NEWNET = 0x40000000


class NoNamespace(Exception):
    """This system, or this user, cannot have a network namespace."""


def has_only_loopback():
    return [name for _, name in socket.if_nameindex()] == ["lo"]


def require_only_loopback():
    """Every rig that starts a server or a companion calls this first."""
    assert has_only_loopback(), "use the `loopback` fixture, or only_loopback()"


@contextmanager
def only_loopback():
    if sys.platform != "linux":
        raise NoNamespace("network namespaces are Linux's")
    with ExitStack() as stack:
        if not has_only_loopback():
            stack.enter_context(_new_namespace())
        require_only_loopback()
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        direct = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
        stack.enter_context(patch.dict(os.environ, direct, clear=True))
        yield


@contextmanager
def _new_namespace():
    libc = ctypes.CDLL(None, use_errno=True)
    with Path("/proc/thread-self/ns/net").open("rb") as before:
        if libc.unshare(_CLONE_NEWNET):
            raise NoNamespace("run this as root, or under `unshare --map-root-user --net`")
        try:
            yield
        finally:
            if libc.setns(before.fileno(), _CLONE_NEWNET):
                raise OSError(ctypes.get_errno(), "the first network namespace was not restored")
