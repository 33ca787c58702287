import json
import subprocess
import traceback
from pathlib import Path

import pytest

from speller_companion.log import log_bug
from speller_runtime.system import installation, root_steps
from speller_runtime.system.log_extract import extract_from, log_extract
from speller_runtime.system.power import UNDER_VOLTAGE
from speller_runtime.text.console import log_fault
from speller_runtime.text.dates import day_and_month
from tests.rigs.root_steps import root_step

# Each line with what may be kept of it.
SPELLERS = {
    "FileNotFoundError: [Errno 2] No such file: '/var/lib/x/patients/zebedee'": "[Errno 2]",
    "Training failed: status 2.\ncalibration-~000001-zebedee.csv is too short": "status 2",
    "zebedee.txt: these words were left out: ZEBEDEE": "",
    '  File "/home/zebedee/numpy/lib/core.py", line 7, in run': "numpy/lib/core.py, line 7, in run",
    '  File "/home/zebedee/zebedee.py", line 7, in zebedee': "",
    "The language file's network does not work: zebedee.words": "does not work",
    f"{UNDER_VOLTAGE} zebedee": UNDER_VOLTAGE,
    "A contact's server: zebedee": "",
    "A delivery (call) did not go: unreachable": "did not go: unreachable",
    "https://zebedee:token@127.0.0.1/zebedee": "",
    "bedside-speller.service: Main process exited, code=killed, status=9/KILL": "status=9/KILL",
    "bedside-speller.service: Watchdog timeout (limit 15s)!": "Watchdog timeout",
}
KERNELS = {
    "hwmon hwmon3: Undervoltage detected!": "Undervoltage detected",
    "usb 1-1.2: Product: Zebedee's phone": "",
    "usb 1-1.2: USB disconnect, device number 4": "usb 1-1.2: USB disconnect",
    "input: Zebedee's keyboard as /devices/virtual/input/input9": "",
    "wlan0: authenticate with zebedee": "",
    "EXT4-fs error (device mmcblk0p2): deleted inode 'zebedee'": "EXT4-fs error",
    "Linux version 6.12.25 (zebedee@zebedee)": "Linux version 6.12.25",
    "Kernel command line: systemd.hostname=zebedee": "",
}


def journal(*messages, transport="stdout"):
    lines = (
        {"MESSAGE": message, "_TRANSPORT": transport, "__REALTIME_TIMESTAMP": f"{n}000000"}
        for n, message in enumerate(messages)
    )
    return "".join(f"{json.dumps(line)}\n" for line in lines).encode()


@pytest.mark.parametrize(("transport", "lines"), [("stdout", SPELLERS), ("kernel", KERNELS)])
def test_only_the_known_part_of_a_line_is_kept(transport, lines):
    for line, wanted in lines.items():
        extract = extract_from(journal(line, transport=transport))
        kept = [each for each in extract if each.startswith("1970")]
        assert "zebedee" not in str(extract).lower()
        assert [each.endswith(wanted) for each in kept] == [True] * bool(wanted), line


def test_real_tracebacks_keep_their_places_and_lose_their_messages(capsys):
    with pytest.raises(ValueError) as caught:
        day_and_month("ZEBEDEE")
    traceback.print_exception(caught.value)
    log_fault(caught.value)
    log_bug(caught.value)
    printed = capsys.readouterr().err
    extract = "\n".join(extract_from(journal(*printed.splitlines())))
    assert "ZEBEDEE" in printed
    assert "ZEBEDEE" not in extract
    assert extract.count("speller_runtime/text/dates.py, line") == 2
    assert extract.count("ValueError") == 3


def test_repeats_are_counted_and_broken_lines_passed_over(monkeypatch):
    output = journal(*["KeyError"] * 3, None, [255, 0]) + b'{"MESSAGE": "cut sh'
    with root_step(lambda _: output) as address:
        monkeypatch.setattr(root_steps, "LOG_SOCKET", address)
        extract = log_extract()
    assert extract[1] == "1970-01-01 00:00:00 KeyError (3 times, until 1970-01-01 00:00:02)"


def test_systemd_accepts_the_root_steps_at_the_addresses_that_the_speller_uses(tmp_path, needs):
    needs("systemd-analyze")
    for step in installation.file_steps(tmp_path, bluetooth=False):
        step.do()
    units = []
    for address in (root_steps.CLOCK_SOCKET, root_steps.LOG_SOCKET):
        stem = tmp_path / "etc/systemd/system" / address.stem
        assert f"ListenStream={address}\n" in Path(f"{stem}.socket").read_text()
        units += [f"{stem}.socket", f"{stem}@.service"]
    verify = ["systemd-analyze", "verify", "--recursive-errors=yes", "--man=no"]
    subprocess.run([*verify, *units], check=True)
