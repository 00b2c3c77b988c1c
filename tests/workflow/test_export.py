import io
import json
import zipfile
from importlib import resources

import pytest
import requests
import urllib3
from support.workflow import Checkout


@pytest.fixture
def offline(monkeypatch):
    """The validator fetches RO-Crate's JSON-LD context; serve it the copy that ships with rocrate."""
    context = (resources.files("rocrate") / "data/ro-crate.jsonld").read_bytes()

    def send(adapter, request, **_):
        known = request.url == json.loads(context)["@id"]
        raw = urllib3.HTTPResponse(
            io.BytesIO(context if known else b""),
            headers={"Content-Type": "application/ld+json"},
            status=200 if known else 404,
            preload_content=False,
            request_url=request.url,
        )
        return adapter.build_response(request, raw)

    monkeypatch.setattr(requests.adapters.HTTPAdapter, "send", send)


def complaints(crate):
    from rocrate_validator import services

    settings = services.ValidationSettings(rocrate_uri=str(crate), profile_identifier="ro-crate-1.3", no_cache=True)
    return [issue.message for issue in services.validate(settings).get_issues()]


def test_the_validator_accepts_the_crate_and_refuses_it_with_a_file_gone(small, tmp_path, offline):
    small.waitlab("export", str(tmp_path / "deposit.zip"))
    assert complaints(tmp_path / "deposit.zip") == []
    with zipfile.ZipFile(tmp_path / "deposit.zip") as archive:
        archive.extractall(tmp_path / "unpacked")
    unpacked = Checkout(tmp_path / "unpacked")
    assert unpacked.hashes() == small.hashes()
    assert "intact and current" in unpacked.waitlab("audit").stdout
    (unpacked.results / "report.html").unlink()
    assert complaints(unpacked.path)


def test_results_at_fault_are_not_exported(small, tmp_path):
    small.append("results/comparison.csv")
    assert "comparison.csv" in small.waitlab("export", str(tmp_path / "deposit.zip"), status=1).stderr
    assert not (tmp_path / "deposit.zip").exists()
