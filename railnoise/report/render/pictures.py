"""Charts and photographs, sized for the page."""

import io
from dataclasses import dataclass
from pathlib import Path

import PIL.Image
import PIL.ImageOps

from railnoise.core.errors import InputError
from railnoise.report.charts.style import WIDTH

PHOTO_HEIGHT = 3.6  # inches, so that two fit a page
PHOTO_PIXELS = 1600


@dataclass(frozen=True)
class Image:
    content: bytes
    format: str  # "png" or "jpeg"
    width: float  # inches


def chart_image(path: Path) -> Image:
    """Return a drawn chart."""
    return Image(path.read_bytes(), "png", WIDTH)


def photo_image(path: Path) -> Image:
    """Return a photograph upright and reduced, without the camera's metadata."""
    try:
        with PIL.Image.open(path) as opened:
            upright = PIL.ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, PIL.Image.DecompressionBombError) as error:
        raise InputError("This picture cannot be read", "Save it as JPEG or PNG", path) from error
    upright.thumbnail((PHOTO_PIXELS, PHOTO_PIXELS))
    photo = PIL.Image.new("RGB", upright.size, "white")
    photo.paste(upright, mask=upright)
    content = io.BytesIO()
    photo.save(content, "JPEG", quality=88)
    return Image(content.getvalue(), "jpeg", min(WIDTH, PHOTO_HEIGHT * photo.width / photo.height))
