"""The invented measurement as the NoiseCapture app exports it."""

import json
import zipfile
from datetime import UTC

from tests.io.meters.layouts.survey import LEQ, A, rows, spectrum


def point(stamp, level, weighted=False, north=45.5):
    bands = zip(A, spectrum(level, weighted), strict=True)
    properties = {"leq_mean": level, "leq_utc": round(stamp.replace(tzinfo=UTC).timestamp() * 1000)}
    properties |= {f"leq_{band}": each for band, each in bands if band >= 100}
    geometry = {"type": "Point", "coordinates": [-73.5, north]} if level != 50 else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(points):
    return json.dumps({"type": "FeatureCollection", "features": points})


def track(folder, weighted=False):
    path = folder / "porch.geojson"
    path.write_text(collection([point(*row, weighted) for row in rows()]), encoding="utf-8")
    return path


def export(folder, mean=LEQ):
    with zipfile.ZipFile(folder / "track.zip", "w") as archive:
        settings = f"#Export\ngain_calibration=-2.50\nleq_mean={mean:.2f}\ntime_length=4\n"
        archive.writestr("meta.properties", settings)
        archive.writestr("track.geojson", collection([point(*row) for row in rows()]))
        archive.writestr("README.txt", "The track is in GeoJSON.\n")
    return folder / "track.zip"
