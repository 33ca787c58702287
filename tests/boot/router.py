"""A home's Wi-Fi router inside the booted system: hostapd on a simulated radio, dnsmasq and a time
server, in a network namespace of their own. Every host's name leads to the router itself."""

from pathlib import Path

from tests.boot.system import SERVERS

NAME, PASSWORD = "Garden", "sunflower"
# A leading dash, a colon, a backslash, a line break, a byte that is not UTF-8, and an umlaut.
ODD_SSID, ODD_NAME, ODD_PASSWORD = b"-a:b\\\n\xff\xc3\xbc", "-a:b\\\\n\\xffü", " -p:\\\"'$x "
OPEN_NAME, WPA3_NAME = "Cafe", "Modern"
ADDRESS = "10.7.0.1"
UNIX_SECONDS = 2_050_000_000  # in December 2034
_WPA = "wpa=2\nrsn_pairwise=CCMP\n"
_NETWORKS = (
    f"ssid={NAME}\n{_WPA}wpa_passphrase={{password}}",
    f"ssid2={ODD_SSID.hex()}\n{_WPA}wpa_passphrase={ODD_PASSWORD}",
    f"ssid={OPEN_NAME}",
    f"ssid={WPA3_NAME}\n{_WPA}wpa_key_mgmt=SAE\nieee80211w=2\nsae_password={PASSWORD}",
    f"ssid=Hidden\nignore_broadcast_ssid=1\n{_WPA}wpa_passphrase={PASSWORD}",
    f"ssid=Office\n{_WPA}wpa_key_mgmt=WPA-EAP\nieee8021x=1\neap_server=1",
)


class Router:
    """Making one also gives the device its Wi-Fi adapter, wlan0."""

    def __init__(self, machine):
        self._machine = machine
        machine.shell("modprobe mac80211_hwsim radios=2 && ip netns add router")
        machine.shell("iw phy $(cat /sys/class/net/wlan1/phy80211/name) set netns name router")
        machine.shell("ip -n router link add home up type bridge")
        machine.shell(f"ip -n router address add {ADDRESS}/24 dev home")
        machine.write("/run/time_server.py", Path(__file__).with_name("time_server.py").read_text())
        self._start("time", f"python3 /run/time_server.py {UNIX_SECONDS}")
        alone = "--no-daemon --conf-file=/dev/null --no-resolv --leasefile-ro"
        serving = f"--dhcp-range=10.7.0.10,10.7.0.99 --no-ping --address=/#/{ADDRESS} --local=/#/"
        self._start("names", f"{SERVERS}/dnsmasq {alone} {serving}")

    def switch_on(self, password=PASSWORD):
        lines = ["hw_mode=g", "channel=6"]
        for number, network in enumerate(_NETWORKS):
            radio = f"bss=extra{number}" if number else "interface=wlan1"
            lines += [radio, f"bssid=02:00:00:00:01:0{number}", "bridge=home", network]
        self._machine.write("/run/hostapd.conf", "\n".join([*lines, ""]).format(password=password))
        self._start("radio", f"{SERVERS}/hostapd /run/hostapd.conf")

    def switch_off(self):
        self._machine.shell("systemctl stop router-radio")

    def _start(self, name, command):
        inside = "--property NetworkNamespacePath=/run/netns/router"
        self._machine.shell(f"systemd-run --collect --unit router-{name} {inside} {command}")
