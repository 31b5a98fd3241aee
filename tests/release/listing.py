"""List what a release promises: names, arguments, options, survey keys, JSON keys and files.

To freeze a release, check it out and run `python -m tests.release.listing tests/release/X.Y.Z`.
The folder must hold a `survey`; the listing and the stored files are written beside it.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import shutil
import sys
import tempfile
from pathlib import Path

import typer

from railnoise.assess.survey.model import Survey
from railnoise.cli.app import build_app, main

ZONE = "--tz America/Toronto"
CLIP = "clip_20260611_200010.wav --full-scale 115"
# Each runs in a copy of the frozen survey's folder.
COMMANDS = {
    "assess": "assess survey.toml -o out/assess",
    "verify": "verify out/assess",
    "levels": f"levels yard.csv.gz {ZONE} --weather weather.csv --interval 1h",
    "events": f"events yard.csv.gz {ZONE} --trains trains.csv",
    "impulses": f"impulses yard.csv.gz {ZONE}",
    "impulses of audio": f"impulses {CLIP} {ZONE}",
    "spectrum": f"spectrum {CLIP} {ZONE}",
    "compare": f"compare yard.csv.gz control.csv.gz {ZONE}",
    "predict": "predict survey.toml",
    "estimate": "estimate idling --distance 100 --locomotives 2 --minutes 40",
    "reconcile": "reconcile sheet.csv --distance 30",
    "map": "map track.geojson -o out/map",
    "convert": f"convert control.csv.gz {ZONE} -o out/history.nc",
    "formats": "formats",
    "init": "init field",
}


def _parameters(function):
    """Return each parameter as its kind, its name and whether it is needed."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a class that is built in
        return []
    return [[each.kind.name, each.name, each.default is each.empty] for each in parameters]


def _members(name, thing):
    if inspect.ismodule(thing):
        names = getattr(thing, "__all__", None) or [
            each
            for each, value in vars(thing).items()
            if not each.startswith("_")
            and (each.isupper() or getattr(value, "__module__", "") == thing.__name__)
        ]
        for each in names:
            yield from _members(f"{name}.{each}", getattr(thing, each))
        return
    yield name, _parameters(thing) if callable(thing) else []
    if inspect.isclass(thing):
        fields = (
            [f.name for f in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        )
        for each in [*fields, *vars(thing)]:
            if not each.startswith("_"):
                value = getattr(thing, each, None)
                yield f"{name}.{each}", _parameters(value) if inspect.isfunction(value) else []


def public_names():
    """Return every public name with its parameters."""
    api = importlib.import_module("railnoise.api")
    own = [name for name in importlib.import_module("railnoise").__all__ if hasattr(api, name)]
    names = {f"railnoise.{name}": _parameters(getattr(api, name)) for name in own}
    names |= dict(_members("railnoise.InputError", importlib.import_module("railnoise").InputError))
    for module in ("railnoise.measure", "railnoise.plot", "railnoise.predict", "railnoise.plugin"):
        names |= dict(_members(module, importlib.import_module(module)))
    return names


def options(command=None, name="railnoise"):
    """Return each command's arguments and options."""
    command = command or typer.main.get_command(build_app())
    found = {name: [word for each in command.params for word in each.opts + each.secondary_opts]}
    for word, each in getattr(command, "commands", {}).items():
        found |= options(each, f"{name} {word}")
    return found


def survey_keys():
    """Return every key of the survey file, as a dotted path."""
    schema = Survey.model_json_schema()

    def below(node, path):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        for key, child in node.get("properties", {}).items():
            yield f"{path}{key}"
            yield from below(child, f"{path}{key}.")
        for child in [*node.get("anyOf", []), *filter(None, [node.get("items")])]:
            yield from below(child, path)

    return sorted(set(below(schema, "")))


def json_keys(value, path=""):
    """Return the path of every key in a JSON value. The items of a list share one path."""
    if isinstance(value, list):
        return {key for item in value for key in json_keys(item, path)}
    if not isinstance(value, dict):
        return set()
    own = {f"{path}/{key}": item for key, item in value.items()}
    return set(own).union(*(json_keys(item, key) for key, item in own.items()))


def run_commands(survey, folder):
    """Run every command on a copy of a survey, and return the JSON of each."""
    shutil.copytree(survey, folder, dirs_exist_ok=True)
    (folder / "field").mkdir()
    for name in ("yard.csv.gz", "weather.csv", "trains.csv"):
        shutil.copy(folder / name, folder / "field")
    with contextlib.chdir(folder):
        return {name: json.loads(_run(f"{line} --json")) for name, line in COMMANDS.items()}


def written(folder):
    """Return the names of the files that `assess` wrote."""
    files = (folder / "out" / "assess").rglob("*")
    return sorted(p.relative_to(folder / "out" / "assess").as_posix() for p in files if p.is_file())


def _run(line):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            main(line.split())
        except SystemExit as stop:
            if stop.code:
                raise RuntimeError(f"{line} ended with status {stop.code}") from None
    return out.getvalue()


def freeze(release):
    """Write a release's listing and stored files."""
    survey, stored = release / "survey", release / "stored"
    with tempfile.TemporaryDirectory() as name:
        answers = run_commands(survey, Path(name))
        listing = {
            "names": public_names(),
            "options": options(),
            "survey_keys": survey_keys(),
            "json_keys": {command: sorted(json_keys(each)) for command, each in answers.items()},
            "files": written(Path(name)),
        }
        shutil.copy(Path(name) / "out" / "assess" / "results.json", stored)
    # One entry to a line, so that the file can be searched.
    text = json.dumps(listing, ensure_ascii=False).replace('], "', '],\n"')
    (release / "listing.json").write_text(text + "\n", encoding="utf-8")
    with contextlib.chdir(survey):
        for suffix in ("csv", "parquet", "nc"):
            _run(f"convert {CLIP} {ZONE} -o ../stored/history.{suffix}")
            _run(f"convert weather.csv {ZONE} -o ../stored/weather.{suffix}")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]).resolve())
