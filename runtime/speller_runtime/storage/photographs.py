"""From a photograph, as a phone or a camera saves it, to a face for the keys."""

import io
import re
from pathlib import Path

from speller_models.wording import Text
from speller_runtime.errors import InputError

_NAME = re.compile(r"face([ .].*)?\.(jpe?g|jfif|png|webp|hei[cf])")  # also face (1).jpg
_SIDE = 256  # pixels
_MOST_PIXELS = 30_000_000  # after decoding, which can shrink a JPEG to an eighth each way


def names_a_face(name: str) -> bool:
    """Whether this lower-case file name marks a photograph for the face stimulus."""
    return bool(_NAME.fullmatch(name))


def read_face(path: Path) -> bytes:
    """The middle of the picture, upright, as a small square PNG."""
    from PIL import Image, ImageOps  # most devices never need it

    try:
        with Image.open(path, formats=("JPEG", "PNG", "WEBP")) as photograph:
            photograph.draft("RGB", (_SIDE, _SIDE))
            if photograph.width * photograph.height > _MOST_PIXELS:
                raise Image.DecompressionBombError
            upright = ImageOps.exif_transpose(photograph)
            if upright.mode == "I;16":  # converting would clip it to white
                upright = upright.point(lambda level: level / 256)
            face = ImageOps.fit(upright.convert("RGBA"), (_SIDE, _SIDE))
    except Image.DecompressionBombError as error:
        raise InputError(
            Text("{file} is too large. Crop it to the face, and save it again.", file=path.name)
        ) from error
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(
            Text(
                "{file} is damaged, or not a JPEG or PNG picture. Save it again as face.jpg.",
                file=path.name,
            )
        ) from error
    face.info.clear()  # drop the metadata, such as where and when it was taken
    content = io.BytesIO()
    face.save(content, "PNG")
    return content.getvalue()
