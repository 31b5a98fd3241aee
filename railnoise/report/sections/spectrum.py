"""Low frequency, tones and idling."""

from collections.abc import Sequence
from dataclasses import replace

from railnoise.assess.idling import Idling
from railnoise.assess.spectrum import Period, Spectrum
from railnoise.core.bands import label
from railnoise.core.text import join, say
from railnoise.measure.low_frequency import RATTLE_OCTAVES, LowFrequency
from railnoise.report.cells import is_missing
from railnoise.report.document import Block, Bullets, Column, Paragraph, Section, Table, bounded
from railnoise.report.sections.character_parts import MOST_IN_BODY, chart, placed


def spectrum_blocks(spectrum: Spectrum, most_in_body: float = MOST_IN_BODY) -> list[Block]:
    """Return a section each on low frequency, tones and idling."""
    if not spectrum.seconds:
        return [Paragraph(say("No valid time is left."), "caution")]
    return [
        Section(say("Low-frequency noise"), _low_frequency(spectrum, most_in_body)),
        Section(say("Tones"), _tones(spectrum, most_in_body)),
        Section(say("Idling"), _idling(spectrum.idling, spectrum.zone, most_in_body)),
    ]


def _low_frequency(spectrum: Spectrum, most_in_body: float) -> list[Block]:
    blocks: list[Block] = [Bullets(_verdicts(spectrum))]
    if spectrum.low_frequency.reason:
        blocks.append(Paragraph(spectrum.low_frequency.reason, "caution"))
    if spectrum.octaves:
        columns = [Column(say("Octave (Hz)")), Column(say("Level (dBZ)"))]
        rows = [(_hertz([band]), level) for band, level in spectrum.octaves.items()]
        blocks.append(Table("octaves", say("Unweighted octave levels"), columns, rows))
    if spectrum.whole.bands or spectrum.samples:
        blocks.append(chart("spectrum", say("Unweighted band levels"), spectrum))
    hours = [each for each in spectrum.hours if _is_tested(each)]
    if len(hours) > 2:
        caption = say("The tests for low-frequency noise, by hour and by event")
        has_octaves = any(each.low_frequency.rattle_bands is not None for each in hours)
        blocks.append(chart("low-frequency", caption, spectrum, 4.2 if has_octaves else 2.8))
    events = [each.period for each in spectrum.events if _is_tested(each.period)]
    for name, caption, periods in (
        ("spectrum-by-hour", say("Low frequency and tones by hour"), hours * (len(hours) > 1)),
        ("spectrum-by-event", say("Low frequency and tones by event"), events),
        ("spectrum-samples", say("Low frequency and tones in the samples"), spectrum.samples),
    ):
        blocks += placed(_periods(name, caption, periods, spectrum.zone), most_in_body)
    return blocks


def _is_tested(period: Period) -> bool:
    return period.low_frequency.basis is not None or bool(period.bands)


def _verdicts(spectrum: Spectrum) -> list[str]:
    tests, lines = spectrum.low_frequency, []
    if tests.basis:
        name = say("Z less A") if tests.basis == "LZeq" else say("C less A")
        verdict = say("met") if tests.C_minus_A_exceeded else say("not met")
        lines.append(
            say(
                "{name} is {difference:.1f} dB overall: the test of 20 dB or more is {verdict}.",
                name=name,
                difference=_difference(tests),
                verdict=verdict,
            )
        )
    if tests.rattle_bands:
        bands = _hertz([float(band) for band in tests.rattle_bands])
        lines.append(say("Over 70 dB overall, which may cause rattles: {bands} Hz.", bands=bands))
    elif tests.rattle_bands is not None:
        bands = _hertz([band for band in RATTLE_OCTAVES if label(band) not in tests.untested_bands])
        lines.append(say("No octave is over 70 dB overall at {bands} Hz.", bands=bands))
    for periods, what in (
        (spectrum.hours * (len(spectrum.hours) > 1), say("hours")),
        ([each.period for each in spectrum.events], say("events")),
        (spectrum.samples, say("samples")),
    ):
        if tested := [each for each in periods if _is_tested(each)]:
            met = sum(bool(each.low_frequency.found) for each in tested)
            words = {"count": met, "total": len(tested), "what": what}
            lines.append(say("A test is met in {count} of {total} {what}.", **words))
    return lines


def _difference(tests: LowFrequency) -> float:
    return tests.Z_minus_A if tests.basis == "LZeq" else tests.C_minus_A


def _hertz(bands: Sequence[float]) -> str:
    return join([say("{band:g}", band=band) for band in bands], " / ")


def _periods(name: str, caption: str, periods: Sequence[Period], zone: str) -> Table:
    tests = [each.low_frequency for each in periods]
    cells = {
        Column(say("Start")): [each.start for each in periods],
        Column(say("Valid (s)"), 0): [each.seconds for each in periods],
        Column("LAeq"): [each.LAeq for each in periods],
        Column(say("C less A")): [each.C_minus_A for each in tests],
        Column(say("Z less A")): [e.Z_minus_A if e.basis == "LZeq" else None for e in tests],
        **{
            Column(say("{band:g} Hz", band=band)): [each.low_octaves[band] for each in tests]
            for band in RATTLE_OCTAVES
        },
        Column(say("Tests met")): [_met(each) for each in tests],
        Column(say("Tonal bands (Hz)")): [_tonal(each) for each in periods],
    }
    shown = {key: values for key, values in cells.items() if not all(map(is_missing, values))}
    notes = [
        say(
            "The tests are C less A of 20 dB or more, and an unweighted octave over 70 dB "
            "(rattle). Each is made only where its levels are shown."
        )
    ]
    return Table(name, caption, list(shown), list(zip(*shown.values(), strict=True)), zone, notes)


def _met(tests: LowFrequency) -> str:
    if tests.C_minus_A_exceeded:
        return say("both") if tests.rattle_bands else say("20 dB")
    return say("rattle") if tests.rattle_bands else say("none")


def _tonal(period: Period) -> str | None:
    if period.tonal_bands is None:
        return None
    return _hertz(period.tonal_bands) or say("none")


def _tones(spectrum: Spectrum, most_in_body: float) -> list[Block]:
    if spectrum.tones is None:
        return [Paragraph(spectrum.tones_reason or "", "caution")]
    lines = []
    if (bands := spectrum.whole.tonal_bands) is not None:
        lines.append(
            say("Tonal one-third-octave bands overall: {bands} Hz.", bands=_hertz(bands))
            if bands
            else say("No one-third-octave band is tonal overall.")
        )
    if count := sum(bool(each.period.tonal_bands) for each in spectrum.events):
        lines.append(say("{count} event(s) have a tonal band.", count=count))
    if heard := spectrum.narrow_band:
        lines.append(
            say(
                "In {seconds:.0f} s of audio the mean audibility of tones (ISO/PAS 20065) is "
                "{audibility:.1f} dB, for a Kt of {Kt:.0f} dB. Tones above 0 dB are audible.",
                seconds=heard.seconds,
                audibility=heard.audibility,
                Kt=heard.Kt,
            )
        )
        if heard.sampled:
            lines.append(say("That audio is an even sample of the recordings."))
    headings = (say("Band level (dBZ)"), say("Above neighbours (dB)"), say("Criterion (dB)"))
    columns = [Column(say("Frequency (Hz)")), Column(say("Band (Hz)")), *map(Column, headings)]
    columns += [Column(say("Tone level (dBA)")), Column(say("Audibility (dB)"))]
    rows = [
        (
            tone.frequency,
            _hertz([tone.band]),
            *(tone.band_level, tone.excess, tone.criterion),
            *(tone.level, tone.audibility, tone.seconds),
        )
        for tone in spectrum.tones
    ]
    table = Table("tones", say("Tones"), [*columns, Column(say("Audible (s)"), 0)], rows)
    note = say("Band figures are given where the band is tonal (ISO 1996-2); the rest need audio.")
    return [Bullets(lines), *placed(replace(table, notes=[note]), most_in_body)]


def _idling(idling: Idling, zone: str, most_in_body: float) -> list[Block]:
    if not idling.spells:
        return [Paragraph(idling.reason or say("No idling was found."))]
    columns = [Column(say("Start")), Column(say("End")), Column(say("Valid (min)"), 0)]
    columns += [Column(say("LAeq while idling")), Column(say("Background")), Column(say("Marked"))]
    rows = [
        (
            *(each.start, each.end, each.seconds / 60),
            *(bounded(each.LAeq, each.upper_bound), each.background, each.marked),
        )
        for each in idling.spells
    ]
    notes = [say("Passing trains are left out, and the level is corrected for the background.")]
    if not all(each.marked for each in idling.spells):
        notes.append(
            say(
                "What is not marked was found as long, steady low-frequency sound. Another "
                "engine or a fan can sound the same: confirm it before relying on it."
            )
        )
    spells = Table("idling", say("Idling (dBA)"), columns, rows, zone, notes)
    hours = Table(
        "idling-by-hour",
        say("Hourly Leq of idling alone (dBA)"),
        [
            Column(say("Hour from")),
            Column(say("Idling (min)"), 0),
            Column("LAeq"),
            Column(say("Valid (min)"), 0),
        ],
        [
            (
                each.start,
                each.seconds / 60,
                bounded(each.LAeq, each.upper_bound),
                each.coverage * 60,
            )
            for each in idling.hours
        ],
        zone,
        [say("An hour with too little valid time has no level.")]
        * any(is_missing(each.LAeq) for each in idling.hours),
    )
    return [*placed(spells, most_in_body), *placed(hours, most_in_body)]
