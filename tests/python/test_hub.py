"""Downloads by the command and by Python, from a stand-in for the hub on this machine."""

import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from checkpoints import write_marked_images

SIZE = 88_249_960
FIT = """
import pathlib, psbc, sys
files = sorted(pathlib.Path(sys.argv[1]).glob("*/*"))
psbc.PSBCClassifier(pretrained=True, shape=(14, 14)).fit(files, [f.parent.name for f in files])
"""


class Hub(BaseHTTPRequestHandler):
    """Sends its files on to another address, as the real one does."""

    def do_GET(self):
        self.server.requests.append(self.path)
        is_stored = self.path == "/store"
        self.send_response(self.server.status if is_stored else 302)
        self.send_header(*(("Content-Length", SIZE) if is_stored else ("Location", "/store")))
        self.end_headers()
        self.wfile.write(self.server.content if is_stored else b"")

    def log_message(self, *_):
        pass


@pytest.fixture
def hub():
    with HTTPServer(("127.0.0.1", 0), Hub) as server:
        server.requests, server.status, server.content = [], 200, b""
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(params=["command", "python"])
def train(request, hub, psbc_binary, tmp_path):
    folder = write_marked_images(tmp_path / "set", 1)
    command = [psbc_binary, "train", folder, "--pretrained", "--shape", "14x14", "-o", os.devnull]
    words = command if request.param == "command" else [sys.executable, "-c", FIT, folder]
    clean = {
        k: v
        for k, v in os.environ.items()
        if not k.startswith(("HF_", "HUGGINGFACE", "TRANSFORMERS"))
    }
    own = {
        "HF_HOME": str(tmp_path / "home"),
        "HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}/",
        "no_proxy": "127.0.0.1",
    }

    def run(status, **variables):
        result = subprocess.run(
            words, env=clean | own | variables, capture_output=True, text=True, check=False
        )
        assert result.returncode == status, result.stderr
        return result.stderr

    return run


def test_a_download_is_kept_used_offline_and_mended(train, hub, hub_weights, tmp_path):
    hub.content = hub_weights.read_bytes()
    assert "Downloading" in train(0)
    (kept,) = (path for path in (tmp_path / "home").rglob("*") if path.is_file())
    assert kept.parts[-5:-2] == ("hub", "models--facebook--dinov2-small", "snapshots")
    assert hub.requests[0] == f"/facebook/dinov2-small/resolve/{kept.parent.name}/model.safetensors"
    hub.requests.clear()
    train(0, HF_HUB_OFFLINE="1", HF_HOME="/nowhere", HF_HUB_CACHE=str(tmp_path / "home/hub"))
    assert not hub.requests
    kept.write_bytes(hub.content[:-1] + b"?")
    train(0)
    assert kept.read_bytes() == hub.content


def test_a_cache_that_cannot_be_written_costs_no_fit(train, hub, hub_weights, tmp_path):
    hub.content = hub_weights.read_bytes()
    (tmp_path / "home").touch()
    assert "cannot be kept" in train(0)


@pytest.mark.parametrize(
    ("status", "length", "cause"),
    [(200, 1000, "cannot download"), (404, 0, "404"), (200, SIZE, "SHA-256")],
    ids=["cut", "absent", "other"],
)
def test_a_bad_download_leaves_nothing(train, hub, tmp_path, status, length, cause):
    hub.status, hub.content = status, bytes(length)
    assert cause in train(1)
    assert not (tmp_path / "home").exists()


def test_offline_asks_nobody(train, hub):
    assert "HF_HUB_OFFLINE" in train(1, HF_HUB_OFFLINE="true")
    assert not hub.requests
