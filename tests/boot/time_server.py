"""Runs inside the booted system, as the least of an SNTP server (RFC 4330).

It counts on from the Unix time in its argument. A real server would read the clock that is to be
set, since the system has only one.
"""

import socket
import struct
import sys
import time

SECONDS_BEFORE_1970 = 2_208_988_800  # NTP counts from 1900
VERSION_4_SERVER, STRATUM, POLL, PRECISION = 0x24, 1, 6, -20


def serve(unix_seconds):
    offset = unix_seconds + SECONDS_BEFORE_1970 - time.perf_counter()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as server:
        server.bind(("", 123))
        while True:
            request, client = server.recvfrom(1024)
            now = round((time.perf_counter() + offset) * 2**32)
            header = struct.pack(">BBbb8x4s", VERSION_4_SERVER, STRATUM, POLL, PRECISION, b"LOCL")
            server.sendto(header + struct.pack(">Q8sQQ", now, request[40:48], now, now), client)


if __name__ == "__main__":
    serve(float(sys.argv[1]))
