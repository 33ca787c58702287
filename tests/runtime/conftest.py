import pytest

from tests.rigs.troubled_ward import TroubledWard


@pytest.fixture
def switch_on(data, model):
    wards = []

    def switch_on(settings="", folder=data):
        folder.mkdir(exist_ok=True)
        (folder / "settings.toml").write_text(settings)
        wards.append(TroubledWard(folder, model))
        wards[-1].loop.virtual.frame_seconds = 1 / 6
        return wards[-1]

    yield switch_on
    for ward in reversed(wards):
        ward.close()


@pytest.fixture
def stick(data):
    (folder := data.parent / "media" / "sda1").mkdir(parents=True)
    return folder


@pytest.fixture
def ward(switch_on):
    ward = switch_on()
    ward.passes_the_check()
    return ward
