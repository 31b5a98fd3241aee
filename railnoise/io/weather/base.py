"""What a weather format consists of: a function that says where things stand in a sheet."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.options import DateOrder
from railnoise.core.time import Instants
from railnoise.core.weather import Place
from railnoise.io.table import Sheet
from railnoise.io.table.units import Unit
from railnoise.io.weather.phenomena import Phenomena, in_words


class NotWeather(InputError):
    """A file without weather in it. Found in a folder, it is skipped with a warning."""


class NoObservations(NotWeather):
    """A download that is empty, or is the service's error."""


@dataclass(frozen=True)
class WeatherOptions:
    """What the user says of a weather file."""

    zone: str  # the site's
    clock: str = ""  # what the stamps mean
    date_order: DateOrder | None = None
    units: Sequence[str] = ()  # for columns that state none
    station: str = ""  # which to take, of several in one file
    is_clock_for_others: bool = False  # it was given for a file beside this one that states none


@dataclass(frozen=True)
class WeatherColumn:
    """Where a quantity stands, and its unit if the header or the format gives one."""

    index: int
    header: str
    unit: Unit | None = None


@dataclass(frozen=True)
class WeatherLayout:
    """How to read one table of observations."""

    sheet: Sheet
    first: int  # the index of the first row of data
    stamp: Sequence[int]  # one column, or the date's and the time's
    columns: Mapping[str, WeatherColumn]  # by `columns.QUANTITIES`, and "phenomena"
    place: Place
    name: str = ""
    identifier: str = ""
    name_column: int | None = None
    id_columns: Sequence[int] = ()  # with the name, they tell the stations of one file apart
    clock: str = ""  # what the file says that its stamps mean: a zone, or STANDARD
    usual_clock: str = ""  # what they mean by the format's habit, where it does not say
    local_stamp: int | None = None  # the same stamps in standard time, for want of a site's zone
    longitude: float | None = None
    date_order: DateOrder | None = None  # where other columns show it
    interval: float | None = None  # seconds; found from the stamps unless given
    width: int | None = None  # the header's cells, where a longer row means a slip
    until: str | None = None  # the start of a row that ends the table
    decode: Callable[..., Phenomena] = in_words  # given the cell, and those of `decode_with`
    decode_with: Sequence[int] = ()
    is_documented: bool = False  # the service says what its precipitation is, so none is doubted
    trace_flags: int | None = None  # the column that marks precipitation too slight to measure
    amounts: Callable[[Instants, Floats], Floats] | None = None  # running totals to amounts
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class WeatherFormat:
    """A kind of weather file. `layout` looks at the first rows, and gives None for other kinds."""

    name: str
    title: str
    layout: Callable[[Sheet], WeatherLayout | None]
    verified: bool = True  # it has been checked against a real file


class Rewritten(Sheet):
    """A sheet whose rows are worked out from another's, for what is not yet a plain table."""

    def __init__(
        self, rows: Callable[[], Iterator[list[str]]], name: str, label: str, file: str
    ) -> None:
        super().__init__(name, label, file)
        self._rows = rows

    def rows(self) -> Iterator[list[str]]:
        return self._rows()
