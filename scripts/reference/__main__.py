"""Bring the manual's reference up to date: python -m scripts.reference"""

from scripts.reference import commands, json_keys, python_names, survey_keys
from scripts.reference.markdown import DOCS, fill

PAGES = {
    DOCS / "reference" / "commands.md": commands.text,
    DOCS / "reference" / "survey-keys.md": survey_keys.text,
    DOCS / "reference" / "python.md": python_names.text,
    DOCS / "reference" / "results.md": json_keys.text,
}

if __name__ == "__main__":
    for page, text in PAGES.items():
        fill(page, text())
