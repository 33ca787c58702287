"""The files in which Linux shows a Pi 5's supply and heat, in a folder of the test's own."""

from speller_runtime.system import power

# The fan's steps, and the shutdown.
PI_TRIPS = (("critical", 110), ("active", 50), ("active", 60), ("active", 67.5), ("active", 75))


class FakeSysfs:
    def __init__(self, folder, monkeypatch, zone="cpu-thermal", trips=PI_TRIPS):
        self.root = folder / "sys"
        self.write("hwmon/hwmon0/name", "cpu_thermal")
        self.write("hwmon/hwmon3/name", "rpi_volt")
        self.write("thermal/thermal_zone0/type", zone)
        for number, (kind, celsius) in enumerate(trips):
            self.write(f"thermal/thermal_zone0/trip_point_{number}_type", kind)
            self.write(f"thermal/thermal_zone0/trip_point_{number}_temp", round(1000 * celsius))
        self.set()
        monkeypatch.setattr(power, "SYSFS", self.root)

    def set(self, under_voltage=False, celsius=55):
        self.write("hwmon/hwmon3/in0_lcrit_alarm", int(under_voltage))
        self.write("thermal/thermal_zone0/temp", round(1000 * celsius))

    def write(self, name, value):
        path = self.root / "class" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{value}\n")
