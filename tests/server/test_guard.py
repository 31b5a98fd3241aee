"""Nobody else gets in, and nothing outside the survey's folder is served or written."""

import pytest

from railnoise.server import uploads


def link(path, target):
    try:
        path.symlink_to(target, target.is_dir())
    except OSError:
        pytest.skip("this user may not make links")


def test_every_request_needs_the_token_our_host_and_our_origin(connect, tmp_path):
    client = connect(tmp_path)
    url = client.base_url
    token = url.path.split("/")[1]
    page = client.get("files")
    assert page.status_code == 200
    assert page.headers["content-security-policy"].startswith("default-src 'none'")
    assert len(token) >= 32
    assert token not in str(connect(tmp_path).base_url)
    for path in ("/", "/static/style.css", f"/{token[:-1]}/", f"/{token}x/s/survey/files", "/é/"):
        assert client.get(url.copy_with(path=path)).status_code == 403
    assert client.get("files", headers={"Host": f"other.invalid:{url.port}"}).status_code == 403
    for origin in ("http://other.invalid", "null", f"http://{url.host}"):
        assert client.get("files", headers={"Origin": origin}).status_code == 403
        assert client.post("sample", json={}, headers={"Origin": origin}).status_code == 403
    del client.headers["Origin"]
    assert client.post("sample", json={}).status_code == 403
    assert list(tmp_path.iterdir()) == []


def test_uploads_stay_inside_have_a_limit_and_never_overwrite(connect, tmp_path, monkeypatch):
    folder, outside = tmp_path / "site", tmp_path / "outside"
    client = connect(folder)

    def upload(name, content=b"new"):
        return client.put("upload", params={"name": name}, content=content).json().get("error", "")

    assert upload("été/log.csv", b"first") == upload("été/log.csv", b"first") == ""
    assert "has this name already" in upload("été/log.csv")
    assert "cannot be read or written" in upload("été/log.csv/within")
    for name in ("../a", str(outside / "a"), "..\\a", "C:a", "a/../../b", "NUL.csv", ".hidden", ""):
        assert "cannot be given this name" in upload(name)
    monkeypatch.setattr(uploads, "LARGEST", 5)
    assert "larger than" in upload("told.csv", b"123456")
    assert "larger than" in upload("untold.csv", iter([b"123", b"456"]))
    assert [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()] == [b"first"]
    outside.mkdir()
    link(folder / "away", outside)
    assert "outside the survey's folder" in upload("away/a.csv")
    assert list(outside.iterdir()) == []


def test_files_outside_are_neither_read_nor_served_nor_changed(connect, make_survey, tmp_path):
    survey, secret = make_survey(), tmp_path / "secret.csv"
    secret.write_text("start,end,label,note\n2026-06-01 10:00,10:01,rail,private\n")
    client, text = connect(survey.parent), survey.read_text()
    assert client.get("survey").status_code == 200
    link(survey.with_name("linked.csv"), secret)
    assert "a link to a file outside" in client.get("files-content").text
    mark = {"start": 1, "end": 2, "label": "rail", "position": "", "note": ""}
    for name in ("../secret.csv", "linked.csv"):
        survey.write_text(f"markers = '{name}'\n{text}")
        for answer in (
            client.get("survey"),
            client.post("mark", json={"removed": [], "added": [mark]}),
        ):
            assert "outside the survey's folder" in answer.json()["error"]
    survey.write_text(text)
    results = survey.with_name("results")
    results.mkdir()
    link(results / "report.pdf", secret)
    for name in ("report.pdf", "../survey.toml", "../../secret.csv"):
        assert client.get("document", params={"name": name}).status_code == 404
    assert "outside the survey's folder" in client.post("documents", json={}).json()["error"]
    assert client.get("../%2E%2E/files-content").status_code == 404
    assert secret.read_text().count("\n") == 2
