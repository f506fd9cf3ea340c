import os
import shutil
import signal

import pytest

from helpers.commands import Project
from qbat_exp.formats.circuits import read_circuit
from qbat_exp.tracking import open_store
from qbat_exp.tracking.client import OFFLINE

os.environ.update(OFFLINE)
os.environ.pop("MLFLOW_TRACKING_URI", None)
# A shell's background job ignores Ctrl-C, and the sweeps that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "mlflow.db"
    open_store(path).prepare()
    return path


@pytest.fixture
def project(tmp_path, empty_database):
    """A folder whose store exists already, which spares each test MLflow's migrations."""
    (tmp_path / "runs").mkdir()
    shutil.copy(empty_database, tmp_path / "runs")
    with Project(tmp_path) as made:
        yield made


@pytest.fixture
def new_project(tmp_path):
    with Project(tmp_path) as made:
        yield made


@pytest.fixture
def read(tmp_path):
    def written_and_read(name, content):
        path = tmp_path / "mes données é" / name
        path.parent.mkdir(exist_ok=True)
        path.unlink(missing_ok=True)  # overwriting makes some file systems flush
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_circuit(path)

    return written_and_read


@pytest.fixture
def page():
    """A page in headless Chromium, in which no host but 127.0.0.1 resolves."""
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        if os.environ.get("REQUIRE_BROWSER"):
            pytest.fail("no Chromium on PATH")
        pytest.skip("no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=[*offline, "--no-proxy-server"])
        yield browser.new_page(viewport={"width": 1400, "height": 900})
        browser.close()
