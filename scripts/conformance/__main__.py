"""Write docs/conformance.md: python -m scripts.conformance CORPUS."""

import math
import sys
import textwrap
from pathlib import Path

from scripts.conformance.groups import GROUPS
from scripts.conformance.instrument import against_the_xl2

PAGE = Path(__file__).parents[2] / "docs" / "conformance.md"
OPENING = """\
# Conformance of the software meter

These checks cover the processing of a recording, not the microphone, preamplifier or recorder that
made it. They are no type approval: a measurement is class 1 only if the instrument is. The
standards' tables are as transcribed in phonometry 3.3.0; the standards themselves were not at hand.

`python -m scripts.conformance CORPUS` writes this page from the checks that the tests run.
Values are in dB, and the sampling rate is 48 kHz unless one is given. {passed} of {count} pass.
"""
XL2 = (
    "Recordings by an NTi Audio XL2 against the same meter's logs, which are rounded to 0.1 dB; "
    "the largest difference is shown. The signals were fed electrically and are steady, so they "
    "test the scale and the filters more than the time weightings. The files are from the public "
    "repository ninoblumer/open-spl and are not part of this project."
)


def _row(check):
    limits = "at least 0" if math.isinf(check.above) else f"±{check.above:g}"
    expected, computed = (round(value, 2) + 0.0 for value in (check.expected, check.computed))
    verdict = "pass" if check.passes else "**FAIL**"
    return f"| {check.subject} | {expected:.2f} | {computed:.2f} | {limits} | {verdict} |"


def main(corpus):
    groups = [(heading, method, list(checks())) for heading, method, checks in GROUPS]
    groups.append(("Against a real meter", XL2, list(against_the_xl2(corpus))))
    verdicts = [check.passes for *_, checks in groups for check in checks]
    lines = [OPENING.format(passed=sum(verdicts), count=len(verdicts))]
    for heading, method, checks in groups:
        lines += [f"## {heading}\n", textwrap.fill(method, 100) + "\n"]
        lines += ["| Check | Expected | Computed | Tolerance | Result |", "|---|--:|--:|--:|---|"]
        lines += [*map(_row, checks), ""]
    PAGE.write_text("\n".join(lines), encoding="utf-8", newline="\n")
    return 0 if all(verdicts) else "Some checks fail."


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
