"""What stands on the pages: numbered, translated items that every format draws alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from railnoise.report.render.pictures import Image, chart_image


@dataclass(frozen=True)
class Heading:
    level: int
    number: str
    text: str
    kind: str = "heading"


@dataclass(frozen=True)
class Span:
    """A run of text. With a `target` it cites the table or figure that has that anchor."""

    text: str
    target: str = ""


@dataclass(frozen=True)
class Prose:
    spans: Sequence[Span]
    kind: str  # "text", "caution", "todo" or "note"
    label: str = ""
    leads: bool = False  # it stands between a heading and a table, and stays with both


@dataclass(frozen=True)
class Listing:
    items: Sequence[str]
    kind: str = "list"


@dataclass(frozen=True)
class Caption:
    label: str  # "Table" or "Figure"
    number: str
    text: str
    anchor: str


@dataclass(frozen=True)
class PageTable:
    caption: Caption
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    shares: Sequence[float]  # of the page's width
    size: float  # of the type, in points
    notes: Sequence[str]
    kind: str = "table"


@dataclass(frozen=True)
class PageFigure:
    caption: Caption
    source: Image | Path  # a chart's file is read only when a document is written
    kind: str = "picture"

    @property
    def image(self) -> Image:
        return chart_image(self.source) if isinstance(self.source, Path) else self.source


@dataclass(frozen=True)
class Signing:
    blanks: Sequence[str]  # what to write on each line
    lines: Sequence[str]
    kind: str = "signature"


@dataclass(frozen=True)
class Detail:
    """A pointer to sections of the annex. The web page folds them in at this place."""

    text: str
    numbers: Sequence[str]
    kind: str = "detail"


Item = Heading | Prose | Listing | PageTable | PageFigure | Signing | Detail


@dataclass(frozen=True)
class Pages:
    """What the formats need to draw the report, its annex and the author's list."""

    language: str
    title: str
    details: Sequence[tuple[str, str]]
    labels: Mapping[str, str]  # "report", "annex", "contents" and "to_do", translated
    summary: Sequence[Item]
    body: Sequence[Item]
    annex: Mapping[str, Sequence[Item]]  # each section by its number; its heading comes first
    to_do: Sequence[Item]
    template: Path | None
