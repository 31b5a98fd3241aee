"""The invented measurement in the Convergence layouts."""

from tests.io.meters.layouts.survey import rows, text


def convergence(folder, separator="\t", number=str, quote="", name="sentry.csv", weighting="A"):
    names = [f" {name} dB -{weighting} " for name in ("L-Max", "LEQ", "L-Min")]
    lines = [["Time (Date hh:mm:ss.ms)", *names, ""]]
    for stamp, level in rows():
        levels = [number(f"{level + more:.6f}") for more in (3, 0, -3)]
        lines += [[f"{stamp:%Y/%m/%d %H:%M:%S}.000", *levels, ""]]
    lines = [quote + separator.join(line) + quote for line in lines]
    return text(folder / name, ["fence_2026_03_14__09h00m00s", "", *lines])
