"""The one error that bad input raises."""

from os import PathLike


class InputError(ValueError):
    """Input that cannot be used, with the file, the place in it, the cause and the remedy."""

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        file: str | PathLike[str] | None = None,
        place: str = "",
    ) -> None:
        # All four go to ValueError so that the error survives pickling between processes.
        super().__init__(cause, remedy, file, place)
        self.cause, self.remedy, self.file, self.place = cause, remedy, file, place

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.file, self.place) if part)
        what = " ".join(_sentence(part) for part in (self.cause, self.remedy) if part)
        return f"{where}: {what}" if where else what


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "\n")) else f"{text}."
