"""The reason for a verdict, in words."""

from railnoise.core.records import Marker
from railnoise.core.text import join, say
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.evidence import Finding
from railnoise.measure.events.features import Sound

_MARKED = {
    "rail": say("Marked as rail."),
    "not rail": say("Marked as not rail."),
    "idling": say("Marked as idling."),
    "whistle": say("Marked as a train's whistle."),
}


def reason(sound: Sound, marker: Marker | None, finding: Finding, like: int | None) -> str:
    """Say why a sound has its verdict. `like` is the number of the event that it is most like."""
    is_rail = finding.share.best > 0
    if marker:
        said = _MARKED[marker.label]
        return (
            say("{verdict} Note: {note}", verdict=said, note=marker.note) if marker.note else said
        )
    if finding.ground == "logged":
        if finding.share.best == 1:
            return say("In the train log.")
        return say(
            "In the train log, but another sound seems to have come with it. Only what is usual "
            "for its type is counted."
        )
    if finding.ground == "unlogged":
        if finding.verdict == "other":
            return say("Not in the train log, which covers this time.")
        if like is None:
            return say("Not in the train log, but shaped like a train: it may have been missed.")
        return say("Not in the train log, but like no. {like}: it may have been missed.", like=like)
    if finding.ground == "second meter":
        if is_rail:
            return say("Heard at the control point too, after a train's travel time.")
        return say("Not heard at the control point after a train's travel time.")
    if finding.ground == "likeness" and like is not None:
        most = (
            say("Most like no. {like}, which is the railway's.", like=like)
            if is_rail
            else say("Most like no. {like}, which is not the railway's.", like=like)
        )
        doubt = [say("That is not enough to settle it.")] * (finding.verdict == "undecided")
        return join([most, *doubt], " ")
    return _by_shape(sound, finding)


def _by_shape(sound: Sound, finding: Finding) -> str:
    if finding.chance == 0:
        return say("Outside the level or the length that was set for a train.")
    if finding.verdict == "rail":
        return say(
            "Level for {length:.0f} s and far above all else, as only a long train is.",
            length=sound.length,
        )
    if sound.form == "steady":
        if sound.bass >= t.ENGINE_BASS:
            return say("Steady and low in pitch: a locomotive idling, or another engine or fan.")
        return say("A steady sound. Levels cannot tell idling from a machine or from rain.")
    if sound.treble > t.BIRD_TREBLE:
        return say("Nearly all of it lies above 2 kHz, as with birds or insects.")
    if sound.bass > t.WIND_BASS:
        return say("Nearly all of it is rumble, as with wind on the microphone.")
    if sound.form == "bang":
        return say("A bang or a call, too short for a passing train.")
    if finding.verdict == "other":
        return say("Too faint, too brief or too uneven for a train.")
    if finding.share.best:
        return say(
            "Could well be a train, but levels alone cannot tell it from a lorry or an aircraft."
        )
    return say("Probably no train, but levels alone cannot rule that out.")
