"""Trying what the installed services are allowed, by running Python in their own place."""

import shlex

SPELLER, COMPANION = "bedside-speller", "bedside-speller-companion"
_PYTHON = "/opt/speller/bin/python"
_SCRIPT, _DROP_IN = "/run/attempt.py", "/run/systemd/system/{}.service.d/attempt.conf"
_UNIT = f"""[Service]
ExecReload={_PYTHON} -X utf8 {_SCRIPT}
TimeoutStartSec=600
TTYReset=no
TTYVHangup=no
"""


def main_process(machine, service):
    """Its id, or 0 if the service is not running."""
    return int(machine.shell(f"systemctl show --value --property MainPID {service}"))


def outcomes(machine, service, *expressions, settings=""):
    """What each expression gives, or the error that it raises, as text.

    systemd runs them as a further command of the running service, so they have its user and its
    whole sandbox. `settings` are lines to add to the unit meanwhile.
    """
    script = f"""
import errno, os, socket
for expression in {expressions!r}:
    try:
        print("outcome", repr(eval(expression)), flush=True)
    except OSError as error:
        print("outcome", errno.errorcode[error.errno], flush=True)
    except Exception as error:
        print("outcome", repr(error), flush=True)
"""
    drop_in = _DROP_IN.format(service)
    machine.write(_SCRIPT, script)
    machine.write(drop_in, f"{_UNIT}{settings}\n")
    cursor = machine.shell("journalctl --lines 0 --show-cursor").split()[-1]
    machine.shell(f"systemctl daemon-reload && systemctl reload {service}")
    machine.shell(f"rm {drop_in} {_SCRIPT} && systemctl daemon-reload && journalctl --sync")
    log = machine.shell(f"journalctl --output cat --after-cursor {shlex.quote(cursor)}")
    return [line.partition(" ")[2] for line in log.splitlines() if line.startswith("outcome ")]
