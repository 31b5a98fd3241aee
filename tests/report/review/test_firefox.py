"""The offline page in Firefox, driven through Marionette, which is built into it."""

import json
import shutil
import socket
import subprocess
import time

import pytest

import railnoise
from railnoise.io.field_notes.markers import read_markers
from railnoise.report.review import write_review

FIREFOX = shutil.which("firefox-esr")
_SETTINGS = {
    "marionette.port": 0,  # any free one, which it then writes to the profile
    "browser.download.folderList": 2,
    "fission.autostart": False,  # fewer processes
    "dom.ipc.processPrelaunch.enabled": False,
    "network.dns.disabled": True,  # and none of its own errands
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


def wait_for(find):
    for _ in range(1200):
        if found := find():
            return found
        time.sleep(0.1)
    raise TimeoutError


@pytest.fixture
def firefox(tmp_path):
    """Yield a function that gives Firefox a WebDriver command. Downloads go to `tmp_path`."""
    profile = tmp_path / "profile"
    profile.mkdir()
    settings = _SETTINGS | {"browser.download.dir": str(tmp_path)}
    lines = (f"user_pref({json.dumps(key)}, {json.dumps(each)});" for key, each in settings.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", profile]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        record = profile / "MarionetteActivePort"
        port = int(wait_for(lambda: record.exists() and record.read_text()))
        with (
            socket.create_connection(("127.0.0.1", port), 120) as link,
            link.makefile("rb") as file,
        ):

            def receive():
                length = b"".join(iter(lambda: file.read(1) or b":", b":"))
                return json.loads(file.read(int(length)))

            def send(name, **given):
                message = json.dumps([0, 1, f"WebDriver:{name}", given]).encode()
                link.sendall(b"%d:%s" % (len(message), message))
                _, _, error, result = receive()
                assert error is None
                return result.get("value")

            receive()
            send("NewSession")
            yield send
    finally:
        process.terminate()
        process.wait()


@pytest.mark.skipif(not FIREFOX, reason="firefox-esr is not installed")
def test_a_train_is_marked_and_saved(make_survey, firefox, tmp_path):
    page = tmp_path / "review.html"
    write_review(railnoise.assess(make_survey()), page)

    def value(expression):
        return firefox("ExecuteScript", script=f"return {expression}", args=[])

    def click(selector):
        (found,) = firefox("FindElement", using="css selector", value=selector).values()
        firefox("ElementClick", id=found)

    def load():
        firefox("Navigate", url=page.as_uri())
        wait_for(lambda: value("document.getElementById('waiting').hidden"))

    load()
    for selector in ("#show-all", "#next", "[data-label='not rail']"):
        click(selector)
    assert value("document.getElementById('title').textContent") == "Rail: Freight"
    load()  # the mark now comes from the browser's storage
    click("#save")
    saved = tmp_path / "markers.csv"
    wait_for(lambda: saved.exists() and saved.read_bytes())
    assert [each.label for each in read_markers(saved, "America/Toronto").markers] == ["not rail"]
