"""Install railnoise from this folder on first use, and then run `railnoise open`.

The launchers beside this file only find a Python for it. It is installed in an environment of its
own, under the user's name, so it needs no administrator and touches no other program.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
_EDITION = ("pyproject.toml", "railnoise/core/version.py")  # a change in these installs anew


def main(arguments: list[str]) -> int:
    """Return the exit status."""
    if not all((PROJECT / name).is_file() for name in _EDITION):
        return _fail(
            "The rest of railnoise is missing. Unpack the whole download, and start this from it.",
            "Le reste de railnoise manque. Décompressez tout le téléchargement, puis relancez.",
        )
    home = environment()
    python = home / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    record = home / "installed.txt"
    edition = hashlib.sha256(b"".join((PROJECT / name).read_bytes() for name in _EDITION))
    is_current = record.is_file() and record.read_text(encoding="ascii") == edition.hexdigest()
    if not (is_current and python.is_file()):
        if status := _install(home, python):
            return status
        record.write_text(edition.hexdigest(), encoding="ascii")
    # -P keeps the folder that this was started in from standing in for the installed package.
    program = "from railnoise.cli.app import main; main()"
    return subprocess.call([python, "-P", "-c", program, "open", *arguments])


def environment() -> Path:
    """Return the folder that railnoise is installed in. Deleting it uninstalls."""
    if sys.platform == "win32":
        base = Path(os.environ.get("LOCALAPPDATA") or Path.home())
    elif sys.platform == "darwin":
        base = Path.home() / "Library" / "Application Support"
    else:
        base = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return base / "railnoise-program"


def _install(home: Path, python: Path) -> int:
    print(f"Installing railnoise in {home}. This takes a few minutes, and only the first time.")
    print("Installation de railnoise. Elle prend quelques minutes, la première fois seulement.\n")
    sys.stdout.flush()
    if subprocess.call([sys.executable, "-m", "venv", "--clear", home]):
        return _fail(
            "This Python cannot make an environment. Install Python from python.org.",
            "Ce Python ne peut pas créer d'environnement. Installez Python depuis python.org.",
        )
    # Without a ready-made library pip would try to compile one, and fail far less plainly.
    options = ["--quiet", "--disable-pip-version-check", "--only-binary", ":all:"]
    if subprocess.call([python, "-m", "pip", "install", *options, PROJECT]):
        return _fail(
            "railnoise could not be installed. It needs the internet this once, 1.5 GB of free "
            "space, and a 64-bit Python. If yours is only weeks old, install the version before.",
            "railnoise n'a pas pu être installé. Il lui faut Internet cette fois-ci, 1,5 Go "
            "d'espace libre et un Python 64 bits. Si le vôtre est tout récent, installez la "
            "version précédente.",
        )
    return 0


def _fail(english: str, french: str) -> int:
    print(f"\n{english}\n{french}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:  # which is how the page is stopped
        sys.exit(0)
