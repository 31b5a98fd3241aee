"""Recordings of an NTi Audio XL2 against that meter's own logs, which are not in this project."""

import numpy as np

from railnoise.assess.inputs.recordings import meter_recordings, open_recordings
from railnoise.core.binning import mean_spectrum
from railnoise.core.options import ReadOptions
from scripts.conformance.check import worst

RUNS = {"000": "1 kHz tone", "003": "Pink noise", "004": "Quiet pink noise"}
TOLERANCES = {"LAeq": 0.1, "LCeq": 0.1, "LAFmax": 0.2, "LASmax": 0.2, "LAImax": 0.2}
TOLERANCES |= {"LAFmin": 0.2, "LASmin": 0.2, "LZeq": 0.3}


def _log(path):
    """Return a log's columns by heading: ten seconds, then the whole run."""
    lines = path.read_text(encoding="latin-1").splitlines()
    rows = [[cell.strip() for cell in line.split("\t")] for line in lines]
    headings = next(row for row in rows if row[1:2] == ["Date"])
    logged = [row for row in rows if row[1:2] and row[1][:2] == "20"]
    return dict(zip(headings, zip(*logged, strict=False), strict=False))


def against_the_xl2(corpus):
    options = ReadOptions(cache=False)
    for run, signal in RUNS.items():
        stem = corpus / "nti" / f"2026-02-06_SLM_{run}"
        audio = stem.with_name(f"{stem.name}_Audio_FS128.1dB(PK)_00.wav")
        history = meter_recordings(open_recordings([audio], options), options)
        log = _log(stem.with_name(f"{stem.name}_123_Log.txt"))
        for name, tolerance in TOLERANCES.items():
            logged = np.array(log[f"{name}_dt"][:10], float)
            yield worst(f"{signal}, {name}, each second", logged, history[name].values, tolerance)
        if (bands := stem.with_name(f"{stem.name}_RTA_3rd_Log.txt")).exists():
            yield from _bands(signal, history.sel(band=slice(50, 16_000)), _log(bands))


def _bands(signal, history, log):
    logged = np.array([log[f"{band:.1f}"] for band in history.band.values], float).T
    subject = f"{signal}, bands from 50 Hz to 16 kHz"
    yield worst(f"{subject}, overall", logged[10], list(mean_spectrum(history).values()), 0.3)
    yield worst(f"{subject}, seconds 2 to 10", logged[1:10], history.LZeq_band.values[1:], 0.3)
