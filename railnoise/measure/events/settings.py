"""What a user can change in the detection of pass-bys."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Detection:
    """Overrides for sites where the automatic verdicts go wrong."""

    sensitivity: float = 0.0  # dB taken off every level that a train must hold
    min_level: float = 0.0  # dBA that a train must reach
    min_duration: float = 0.0  # s
    max_duration: float = 900.0  # s


# What a user may ask for. The moving background takes in whatever lasts over 20 minutes.
RANGES = {
    "sensitivity": (-20.0, 10.0),
    "min_level": (0.0, 140.0),
    "min_duration": (0.0, 600.0),
    "max_duration": (1.0, 1200.0),
}
