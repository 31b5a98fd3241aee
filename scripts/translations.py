"""Compare the French catalogue with the code's messages: python -m scripts.translations"""

import argparse
import ast
import json
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "railnoise"
CATALOGUE = PACKAGE / "report" / "locale" / "fr"


def say_calls(package: Path = PACKAGE) -> Iterator[tuple[str, str | None]]:
    """Yield the place and template of each `say`; the template is None if it is no literal."""
    for path in sorted(package.rglob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"), path)
        calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
        for call in sorted(calls, key=lambda each: (each.lineno, each.col_offset)):
            if getattr(call.func, "id", None) == "say":
                first = call.args[0]
                place = f"{path.relative_to(package).as_posix()}:{call.lineno}"
                yield place, str(first.value) if isinstance(first, ast.Constant) else None


def templates(package: Path = PACKAGE) -> dict[str, str]:
    """Return each template with the first place that uses it."""
    places: dict[str, str] = {}
    for place, template in say_calls(package):
        if template:
            places.setdefault(template, place)
    return places


def entries(folder: Path = CATALOGUE) -> list[tuple[str, str]]:
    """Return every English template and its translation, as the files hold them."""
    texts = (path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.toml")))
    return [entry for text in texts for entry in tomllib.loads(text).items()]


def prune(stale: set[str], folder: Path = CATALOGUE) -> None:
    """Delete these entries, each of which is one line, and keep comments and order."""
    for path in folder.glob("*.toml"):
        lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
        kept = [line for line in lines if stale.isdisjoint(tomllib.loads(line))]
        path.write_text("".join(kept), encoding="utf-8", newline="\n")


def main() -> int:
    """Print the missing entries, ready to fill in, and the stale ones."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prune", action="store_true", help="delete the stale entries")
    is_pruning = parser.parse_args().prune
    places, known = templates(), dict(entries())
    missing, stale = [each for each in places if each not in known], known.keys() - places.keys()
    for template in missing:
        print(f'{json.dumps(template, ensure_ascii=False)} = ""  # {places[template]}')
    for template in sorted(stale):
        print(f"# {'Pruned' if is_pruning else 'Stale'}: {template!r}")
    if is_pruning:
        prune(stale)
    return int(bool(missing or (stale and not is_pruning)))


if __name__ == "__main__":
    sys.exit(main())
