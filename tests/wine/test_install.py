"""What the clinician's install command needs: wheels for their laptop, and a build of our own."""

import os
import shutil
import subprocess
from zipfile import ZipFile

import pytest

from tests.wine import windows as wine

LAPTOPS = [
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
]
OLDEST_MACOS = "12.0"


def test_the_guide_installs_the_python_that_is_tested():
    guide = (wine.PROJECT / "docs/clinician/guide.md").read_text()
    assert f"uv tool install --python {wine.PYTHON_VERSION} --no-build " in guide


@pytest.mark.parametrize("laptop", LAPTOPS)
def test_every_library_has_a_wheel(laptop):
    settings = wine.settings()
    project = settings["project"]
    to_run = project["dependencies"] + project["optional-dependencies"]["tools"]
    to_build = settings["build-system"]["requires"]
    system = ["--python-platform", laptop, "--python-version", wine.PYTHON_VERSION]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    for requirements in (to_run, to_build):
        words = ["pip", "compile", "-", "--no-build", *system]
        wine.uv(*words, input="\n".join(requirements), env=environment)  # raises if one has none


@pytest.fixture(scope="module")
def build_libraries():
    folder = wine.CACHE / "build-libraries"
    wine.install_for_windows(folder, *wine.settings()["build-system"]["requires"])
    return folder


def test_windows_python_builds_our_wheel(build_libraries, windows, tmp_path):
    # The build writes the languages into its folder, so it gets a copy that has none.
    source = tmp_path / "Téléchargements (я)"
    listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=wine.PROJECT, text=True)
    for name in filter(lambda name: (wine.PROJECT / name).is_file(), listed.split("\0")):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(wine.PROJECT / name, source / name)

    libraries = {"PYTHONPATH": wine.windows_path(build_libraries)}
    build = ["-S", "-m", "hatchling", "build", "--target", "wheel"]  # -S hides what is installed
    windows.run(windows.python, *build, cwd=source, environment=libraries)

    (built_there,) = (source / "dist").iterdir()
    (built_here,) = (wine.CACHE / "wheel").iterdir()
    assert _languages(built_there) == _languages(built_here) != set()


def _languages(wheel):
    with ZipFile(wheel) as archive:
        return {name for name in archive.namelist() if name.endswith(".words")}
