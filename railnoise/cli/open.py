"""`railnoise open`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from railnoise.cli.output import tell


def command(
    folder: Annotated[
        Path | None,
        Argument(
            metavar="[FOLDER]",
            help="The survey's folder. If left out: this one if it has a survey.toml, or else a "
            "list of the surveys in Documents/railnoise.",
            show_default=False,
        ),
    ] = None,
    browser: Annotated[bool, Option(help="Open the page, as well as printing its address.")] = True,
    port: Annotated[
        int, Option(min=0, max=65535, help="A port of this machine; 0 is any free one.")
    ] = 0,
) -> None:
    """Work on a survey in the browser, from its files to the report."""
    import threading
    import webbrowser

    from platformdirs import user_documents_path

    from railnoise.server.home import Home
    from railnoise.server.running import serve

    if folder is None and Path("survey.toml").is_file():
        folder = Path()
    if folder and folder.name == "survey.toml" and folder.is_file():
        folder = folder.parent
    home = Home(folder or user_documents_path() / "railnoise", is_survey=folder is not None)

    def announce(address: str) -> None:
        tell(f"railnoise is working in {home.folder}. Its page, for this computer only, is at")
        print(address, flush=True)
        tell("Keep this window open while you work. Press Ctrl+C to stop.")
        if browser:  # some systems wait until the browser is closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(home, port, announce)
