"""Advice for a survey's author, who has keys where the commands that take files have options."""

import re

from railnoise.core.errors import InputError
from railnoise.core.text import advised, join, say

_KEYS = {"--tz": "timezone", "--clock-offset": "control_clock_offset"}
_VALUE = r'"[^"]*"|dmy|mdy|[\w/:+-]*[\d=/][\w=/:+-]*(?:,\w+)*'


def key_of(option: str) -> str:
    """Return the key that does what an option does, after its table if it is the weather's."""
    return _KEYS.get(option, option[2:].replace("weather-", "weather.").replace("-", "_"))


def with_keys(message: str) -> str:
    """Add the survey's keys to a message that names only options of the command line."""
    return _naming(message, advised(message))


def as_keys(error: InputError) -> InputError:
    """Return an error whose remedy gives keys in place of the options that it advises."""
    remedy, options = error.remedy, advised(error.remedy)
    for option in options:
        remedy = re.sub(rf"({option})(?![\w-])(?: ({_VALUE}))?", _written, remedy)
    place = key_of(error.place) if error.place.startswith("--") else error.place
    return InputError(error.cause, _naming(remedy, options), error.file, place)


def _naming(message: str, options: tuple[str, ...]) -> str:
    if not options:
        return message
    keys = [re.sub(r"(\w+)\.(\w+)", r"[\1] \2", key_of(each)) for each in options]
    return say("{message} (In the survey file: {keys}.)", message=message, keys=join(keys))


def _written(option: re.Match[str]) -> str:
    """Return an option and its value, if it has one, as a line of the survey file."""
    key, value = key_of(option[1]).rpartition(".")[2], (option[2] or "").strip('"')
    if not value:
        return f"`{key}`"
    if key == "columns":
        pairs = re.findall(r"(\w+)=(.*?)(?=,\w+=|$)", value)
        return "columns = { " + ", ".join(f'{name} = "{header}"' for name, header in pairs) + " }"
    if key == "units":
        return "units = [" + ", ".join(f'"{unit}"' for unit in value.split(",")) + "]"
    return f'{key} = "{value}"'
