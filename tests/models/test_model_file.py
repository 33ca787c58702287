import hashlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller_models import ModelError, load_model
from speller_models.schema import to_plain


def resealed(model_file, tmp_path, change):
    body = json.loads(model_file.read_bytes().split(b"\n", 1)[1])
    change(body)
    content = json.dumps(body).encode()
    path = tmp_path / "changed.speller"
    path.write_bytes(
        b"SPELLER-MODEL 1 %s\n%s" % (hashlib.sha256(content).hexdigest().encode(), content)
    )
    return path


def test_a_model_comes_back_whole(model, model_file):
    assert to_plain(load_model(model_file)) == to_plain(model)


@given(place=st.floats(0, 1, exclude_max=True), bit=st.integers(0, 7), cut=st.booleans())
def test_any_damage_is_noticed(model_file, place, bit, cut):
    content = bytearray(model_file.read_bytes())
    position = int(place**4 * len(content))  # often in the first line
    content[position] ^= 1 << bit
    damaged = model_file.with_name("damaged.speller")
    damaged.write_bytes(content[:position] if cut else content)
    with pytest.raises(ModelError, match=r"damaged\.speller"):
        load_model(damaged)


def test_a_newer_model_asks_for_an_update(model_file, tmp_path):
    newer = tmp_path / "newer.speller"
    newer.write_bytes(model_file.read_bytes().replace(b"MODEL 3", b"MODEL 4", 1))
    with pytest.raises(ModelError, match=r"newer version.*Update"):
        load_model(newer)


@pytest.mark.parametrize(
    "change",
    [
        lambda body: body.pop("guard"),
        lambda body: body.update(channels=["Cz"]),
        lambda body: body.update(person=3),
        lambda body: body["path"].update(offsets=[0, 10**9]),
        lambda body: body["path"].update(rate=float("nan")),
        lambda body: body["path"]["filter"].update(output=[[1], [2, 3]]),
        lambda body: body["path"]["filter"].update(output=7),
    ],
)
def test_a_sealed_but_senseless_model_is_refused(model_file, tmp_path, change):
    with pytest.raises(ModelError, match="damaged"):
        load_model(resealed(model_file, tmp_path, change))


def test_a_huge_file_is_refused_unread(tmp_path):
    huge = tmp_path / "huge.speller"
    with huge.open("wb") as file:
        file.truncate(65 << 20)
    with pytest.raises(ModelError, match="larger than any model"):
        load_model(huge)


def test_channels_are_found_by_name(model):
    names = ["EOG", *(f"EEG {name.upper()}-Ref" for name in reversed(model.channels))]
    assert model.columns_in("ward3.csv", names, 250) == [8, 7, 6, 5, 4, 3, 2, 1]


def test_a_mismatch_names_what_differs(model):
    with pytest.raises(ModelError, match=r"ward3\.csv has no channel PO8.*It has: Fz, Cz"):
        model.columns_in("ward3.csv", model.channels[:-1], 250)
    with pytest.raises(ModelError, match=r"64 Hz, at which .* Set the amplifier to 250 Hz"):
        model.columns_in("ward3.csv", model.channels, 64)
