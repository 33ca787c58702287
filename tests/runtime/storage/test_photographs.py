import io

import numpy as np
import pytest
from PIL import Image

from speller_runtime.errors import InputError
from speller_runtime.storage.photographs import read_face

_ORIENTATION, _MAKE = 0x112, 0x10F


def dark_above():
    return Image.fromarray(np.repeat([60, 180], 400 * 600).reshape(800, 600).astype(np.uint8))


def halves(path):
    pixels = np.array(Image.open(io.BytesIO(read_face(path))).convert("L"))
    assert pixels.shape == (256, 256)
    return pixels[:120].mean(), pixels[136:].mean()


@pytest.mark.parametrize(
    ("mode", "kind"),
    [
        ("RGB", "JPEG"),
        ("CMYK", "JPEG"),
        ("L", "JPEG"),
        ("P", "PNG"),
        ("RGBA", "PNG"),
        ("RGB", "WEBP"),
    ],
)
def test_however_it_was_saved_and_named(tmp_path, mode, kind):
    dark_above().convert(mode).save(tmp_path / "face.jpg", kind)
    assert halves(tmp_path / "face.jpg") == pytest.approx((60, 180), abs=3)


def test_sixteen_bits_are_not_clipped(tmp_path):
    Image.fromarray(np.array(dark_above(), np.uint16) * 256).save(tmp_path / "face.png")
    assert halves(tmp_path / "face.png") == pytest.approx((60, 180), abs=3)


def test_a_phones_picture_is_turned_upright_and_its_details_are_dropped(tmp_path):
    exif = Image.Exif()
    exif[_ORIENTATION], exif[_MAKE] = 6, "Telltale"
    dark_above().rotate(90, expand=True).save(tmp_path / "face.jpg", exif=exif)
    assert halves(tmp_path / "face.jpg") == pytest.approx((60, 180), abs=3)
    assert b"Telltale" not in read_face(tmp_path / "face.jpg")


@pytest.mark.parametrize("n_bytes", [0, 30, 1500])
def test_a_picture_that_was_cut_short_is_refused(tmp_path, n_bytes):
    dark_above().save(path := tmp_path / "face.jpg")
    path.write_bytes(path.read_bytes()[:n_bytes])
    with pytest.raises(InputError, match=r"Save it again as face\.jpg"):
        read_face(path)


def test_a_picture_that_would_fill_the_memory_is_refused(tmp_path):
    Image.new("1", (7000, 7000)).save(tmp_path / "face.png")
    with pytest.raises(InputError, match="too large"):
        read_face(tmp_path / "face.png")
