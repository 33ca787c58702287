from speller_runtime.system.computer_facts import computer_facts

PI = {
    "sys/firmware/devicetree/base/model": "Raspberry Pi 5 Model B Rev 1.0\0",
    "etc/os-release": 'PRETTY_NAME="Debian GNU/Linux 13 (trixie)"\nID=debian\n',
    "etc/hostname": "zebedee\n",
    "sys/class/drm/card0/device/uevent": "DRIVER=v3d\nOF_NAME=v3d\n",
    "sys/class/drm/card1/device/uevent": "DRIVER=vc4-drm\n",
    "sys/class/drm/card1-HDMI-A-1/status": "connected\n",
    "sys/class/drm/card1-HDMI-A-1/modes": "1920x1080\n1280x720\n",
    "sys/class/drm/card1-HDMI-A-2/status": "disconnected\n",
    "proc/bus/input/devices": 'N: Name="Zebedee\'s keyboard"\n\nP: Phys=gpio-keys/input0\n',
}


def test_it_names_the_computer_and_nothing_that_a_person_named(tmp_path):
    for name, text in PI.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    facts = computer_facts(tmp_path)
    assert facts["Model"] == "Raspberry Pi 5 Model B Rev 1.0"
    assert facts["System"] == "Debian GNU/Linux 13 (trixie)"
    assert facts["Graphics drivers, by card"] == "v3d, vc4-drm"
    assert facts["Screens"] == "card1-HDMI-A-1 1920x1080"
    assert (facts["A switch on a pin"], facts["Watchdog"]) == ("yes", "unknown")
    assert "zebedee" not in str(facts).lower()
