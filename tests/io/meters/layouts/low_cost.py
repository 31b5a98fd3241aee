"""The invented measurement in the low-cost logger layouts."""

from tests.io.meters.layouts.survey import rows, text

TITLE = "STANDARD Sound Level Meter DATA LOGGER SamplingRate:1.0;"
MODEL_TITLES = ("SL-77 RECORD", "StartTime:14-03-2026,10:00:00", "Max: 70.00, dBA, 10:00:02")


def text_logger(folder, units=("dBA",) * 4, titles=(TITLE,)):
    lines = [*titles]
    for (stamp, level), unit in zip(rows(), units, strict=True):
        lines += [f"{stamp:%d-%m-%Y,%H:%M:%S}, {level:.2f}, {unit}"]
    return text(folder / "logger.txt", lines)


def sd_card(folder, header=("Place", "Date", "Time", "Value", "Unit")):
    lines = []
    for place, (stamp, level) in enumerate(rows()):
        lines += [] if place % 2 else [header]
        lines += [[place % 2 + 1, f"{stamp:%Y/%m/%d\t%H:%M:%S}", f"{level:09.1f}", "dB      "]]
    return text(folder / "SLA01001.XLS", lines, "\t")
