"""Low frequency, tones and idling."""

from collections.abc import Sequence
from dataclasses import replace

from railnoise.assess.character.idling import Idling
from railnoise.assess.character.spectrum import PeriodSpectrum, Spectrum
from railnoise.core.bands import label
from railnoise.core.text import join, say
from railnoise.measure.character.low_frequency import C_MINUS_A_LIMIT, RATTLE_OCTAVES, LowFrequency
from railnoise.report.cells import is_missing
from railnoise.report.document import Block, Bullets, Column, Paragraph, Section, Table, bounded
from railnoise.report.sections.character_parts import MOST_IN_BODY, chart, filled, placed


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
    tests = say(
        "The Methodology (2.2.2) has two signs of low-frequency noise: a C-weighted level 20 dB or "
        "more above the A-weighted one (C less A), and a 16, 31.5 or 63 Hz octave over 70 dB, "
        "which can make a building rattle."
    )
    verdicts = _verdicts(spectrum)
    blocks: list[Block] = [Paragraph(tests), Bullets(verdicts)] if verdicts else []
    if reason := spectrum.low_frequency.reason:
        if spectrum.samples:
            reason = say("Outside the short samples: {reason}", reason=reason)
        blocks.append(Paragraph(reason, "caution"))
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


def _is_tested(period: PeriodSpectrum) -> bool:
    return period.low_frequency.basis is not None or bool(period.bands)


def _verdicts(spectrum: Spectrum) -> list[str]:
    tests = spectrum.low_frequency
    lines: list[str] = []
    if tests.basis:
        name = say("Z less A") if tests.basis == "LZeq" else say("C less A")
        difference = _difference(tests)
        if tests.C_minus_A_exceeded:
            amount = say("{amount:.1f} dB, which reaches 20 dB", amount=difference)
        elif round(difference, 1) >= C_MINUS_A_LIMIT:
            amount = say("just under 20 dB")
        else:
            amount = say("{amount:.1f} dB, which is under 20 dB", amount=difference)
        lines.append(say("Overall, {name} is {amount}.", name=name, amount=amount))
    if tests.rattle_bands:
        bands = _hertz([float(band) for band in tests.rattle_bands])
        lines.append(say("Overall, the level is over 70 dB at {bands} Hz.", bands=bands))
    elif tests.rattle_bands is not None:
        bands = _hertz([band for band in RATTLE_OCTAVES if label(band) not in tests.untested_bands])
        lines.append(say("Overall, the level is not over 70 dB at {bands} Hz.", bands=bands))
    for periods, what in (
        (spectrum.hours * (len(spectrum.hours) > 1), say("Hours")),
        ([each.period for each in spectrum.events], say("Pass-bys, idling and marked events")),
        (spectrum.samples, say("Short samples of the spectrum")),
    ):
        if counts := _counts([each.low_frequency for each in periods]):
            lines.append(say("{what}: {counts}.", what=what, counts=join(counts, "; ")))
    return lines


def _counts(tests: Sequence[LowFrequency]) -> list[str]:
    """Count each test apart, among the periods in which it could be made."""
    counts: list[str] = []
    if wide := [bool(each.C_minus_A_exceeded) for each in tests if each.basis]:
        name = say("Z less A") if any(each.basis == "LZeq" for each in tests) else say("C less A")
        words = {"name": name, "count": sum(wide), "total": len(wide)}
        counts.append(say("{name} reaches 20 dB in {count} of {total}", **words))
    if low := [bool(each.rattle_bands) for each in tests if each.rattle_bands is not None]:
        counts.append(
            say("a low octave is over 70 dB in {count} of {total}", count=sum(low), total=len(low))
        )
    return counts


def _difference(tests: LowFrequency) -> float:
    return tests.Z_minus_A if tests.basis == "LZeq" else tests.C_minus_A


def _hertz(bands: Sequence[float]) -> str:
    return join([say("{band:g}", band=band) for band in bands], " / ")


def _periods(name: str, caption: str, periods: Sequence[PeriodSpectrum], zone: str) -> Table:
    tests = [each.low_frequency for each in periods]
    rows = [
        {
            Column(say("Start")): each.start,
            Column(say("Valid (s)"), 0): each.seconds,
            Column("LAeq"): each.LAeq,
            Column(say("C less A")): test.C_minus_A,
            Column(say("Z less A")): test.Z_minus_A if test.basis == "LZeq" else None,
            **{Column(say("{band:g} Hz", band=e)): test.low_octaves[e] for e in RATTLE_OCTAVES},
            Column(say("Tests met")): _met(test),
            Column(say("Tonal bands (Hz)")): _tonal(each),
        }
        for each, test in zip(periods, tests, strict=True)
    ]
    notes = [say("Each test is made only where its levels are shown.")]
    return filled(name, caption, rows, zone, notes)


def _met(tests: LowFrequency) -> str:
    if tests.C_minus_A_exceeded:
        return say("both") if tests.rattle_bands else say("C less A")
    return say("rattle") if tests.rattle_bands else say("none")


def _tonal(period: PeriodSpectrum) -> str | None:
    if period.tonal_bands is None:
        return None
    names = [say("{band:g}", band=band) for band in period.tonal_bands]
    names += [say("near {band:.0f}", band=band) for band in period.tones_between_bands]
    return join(names, " / ") or say("none")


def _tones(spectrum: Spectrum, most_in_body: float) -> list[Block]:
    if spectrum.tones is None:
        return [Paragraph(spectrum.tones_reason or "", "caution")]
    lines = _tone_verdicts(spectrum)
    headings = (say("Band level (dBZ)"), say("Above neighbours (dB)"), say("Criterion (dB)"))
    columns = [Column(say("Frequency (Hz)")), Column(say("Band (Hz)")), *map(Column, headings)]
    columns += [Column(say("Tone level (dBA)")), Column(say("Audibility (dB)"))]
    rows = [
        (
            tone.frequency,
            say("near {band:.0f}", band=tone.band) if tone.between_bands else _hertz([tone.band]),
            *(tone.band_level, tone.excess, tone.criterion),
            *(tone.level, tone.audibility, tone.seconds),
        )
        for tone in spectrum.tones
    ]
    table = Table("tones", say("Tones"), [*columns, Column(say("Audible (s)"), 0)], rows)
    note = say(
        "A band is tonal if it stands above both neighbours by the criterion. Audibility, from "
        "audio, is how far a tone is above the level at which it can just be heard."
    )
    return [Bullets(lines), *placed(replace(table, notes=[note]), most_in_body)]


def _tone_verdicts(spectrum: Spectrum) -> list[str]:
    lines: list[str] = []
    if (bands := spectrum.whole.tonal_bands) is not None:
        found = say("a tone at {bands} Hz", bands=_hertz(bands)) if bands else say("no tone")
        lines.append(
            say("The one-third-octave test (ISO 1996-2) finds {what} overall.", what=found)
        )
    if count := sum(bool(each.period.tonal_bands) for each in spectrum.events):
        lines.append(say("Events with a tonal one-third-octave band: {count}.", count=count))
    if count := sum(bool(each.tonal_bands) for each in spectrum.samples):
        lines.append(say("Short samples with a tonal one-third-octave band: {count}.", count=count))
    periods = (spectrum.whole, *spectrum.hours, *spectrum.samples)
    periods += tuple(each.period for each in spectrum.events)
    if edges := sorted({band for each in periods for band in each.tones_between_bands}):
        lines.append(
            say(
                "There is a tone near {bands} Hz, shared by two bands that together stand 15 dB "
                "above those beside them. This test is our own: the standard's misses such a tone.",
                bands=_hertz([round(band) for band in edges]),
            )
        )
    if heard := spectrum.narrow_band:
        found = say("no audible tone")
        if heard.tones:
            found = say(
                "audible tones, with a mean audibility of {audibility:.1f} dB, for which "
                "ISO 1996-2 would add {Kt:.0f} dB (Kt)",
                audibility=heard.audibility,
                Kt=heard.Kt,
            )
        lines.append(
            say(
                "In {seconds:.0f} s of audio, the narrow-band test (ISO/PAS 20065, from 50 Hz up) "
                "finds {what}.",
                seconds=heard.seconds,
                what=found,
            )
        )
        if heard.sampled:
            lines.append(say("That audio is an even sample of the recordings."))
    if not spectrum.tones and bands is not None and not heard:
        lines.append(
            say("A tone can be missed where it lies between two bands; audio would show it.")
        )
    return lines


def _idling(idling: Idling, zone: str, most_in_body: float) -> list[Block]:
    if not idling.spells:
        return [Paragraph(idling.reason or say("No idling was found."))]
    columns = [Column(say("Start")), Column(say("End")), Column(say("Valid (min)"), 0)]
    columns += [
        Column(say("LAeq while idling")),
        Column(say("Background")),
        Column(say("Confirmed")),
    ]
    rows = [
        (
            *(each.start, each.end, each.seconds / 60),
            *(bounded(each.LAeq, each.upper_bound), each.background, each.confirmed),
        )
        for each in idling.spells
    ]
    notes = [
        say(
            "Passing trains are left out and the background is subtracted. ≤ marks an upper "
            "bound: the background is within 3 dB, or not known."
        )
    ]
    if not all(each.confirmed for each in idling.spells):
        notes.append(
            say(
                "What is not confirmed was found as long, steady sound. Another engine or a fan "
                "can sound the same."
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
