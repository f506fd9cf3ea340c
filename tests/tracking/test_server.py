"""Against a real MLflow server on loopback: as a remote store, and as the UI."""

import os
import re
import sqlite3
from contextlib import closing

import psutil
import pytest
from playwright.sync_api import expect

from helpers.commands import Project, finish, free_port, kill_group, start_ui, wait_for


@pytest.mark.faults
def test_results_wait_while_the_server_is_down(project):
    port = free_port()
    (project.folder / "user").mkdir()
    with Project(project.folder / "user") as user:
        user.env["MLFLOW_TRACKING_URI"] = f"http://127.0.0.1:{port}"
        assert "cannot use the MLflow store" in user.run("m=4", code=1)

        server = start_ui(project, port)
        grid = ["m=4..11", "topology=line", "seed=1..3"]
        sweep = user.start(*grid, "workers=1")
        wait_for(user.runs)
        kill_group(server)
        assert "Results wait in" in finish(sweep, code=1)
        assert "Results wait in" in user.run("m=12", code=1)
        assert "24 done, 0 left" in user.run(*grid, "dry_run=true")

        start_ui(project, port)
        output = user.run(*grid)
        assert "24 done, 0 left" in output
        adhoc = user.client.get_experiment_by_name("adhoc")
        assert f"127.0.0.1:{port}/#/experiments/{adhoc.experiment_id}/runs?" in output
        assert "mlflow.sharedViewState.qbat_exp" in adhoc.tags
        assert all(run.info.artifact_uri.startswith("mlflow-artifacts:") for run in user.assert_whole(25))
        assert not (user.folder / "runs" / "mlflow.db").exists()


@pytest.mark.browser
def test_the_printed_link_opens_the_comparison(project, page):
    project.run("m=4,8,12,16,20", "order=asc,desc")
    with closing(sqlite3.connect(project.folder / "runs" / "mlflow.db")) as db, db:
        db.execute("DELETE FROM experiment_tags")  # as in a store from before there was a view
    port = free_port()
    server = start_ui(project, port)
    family = [psutil.Process(server.pid), *psutil.Process(server.pid).children(recursive=True)]
    listening = {link.laddr for process in family for link in process.net_connections() if link.status == "LISTEN"}
    assert listening == {("127.0.0.1", port)}

    def column(name):
        cells = page.locator(f'.ag-cell[col-id="{name}"]').all()
        return [cell.inner_text() for cell in sorted(cells, key=lambda cell: cell.bounding_box()["y"])]

    page.set_default_timeout(120_000)
    page.goto(re.search(r"http://\S+", (project.folder / "server.log").read_text())[0])
    wait_for(lambda: page.get_by_text("1025", exact=True).count() and column("metrics.`m`")[:1] == ["4"])
    assert column("metrics.`m`") == [str(m) for m in (4, 8, 12, 16, 20) for _ in range(2)]
    assert set(column("metrics.`cx`")[-2:]) == {"209", "1025"}
    assert set(column("metrics.`depth`")[-2:]) == {"455", "2504"}
    assert column("tags.`verification`") == ["passed"] * 10
    expect(page.get_by_text("1025", exact=True)).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("outside any study")).to_be_visible()

    page.set_viewport_size({"width": 1850, "height": 760})
    wait_for(lambda: column("params.`order`"))
    assert sorted(column("params.`order`")[-2:]) == ["asc", "desc"]
    stored = [run.data.tags["verification.proved"] for run in project.runs()]
    assert sorted(column("tags.`verification.proved`")) == sorted(stored)
    if os.environ.get("SCREENSHOT"):  # for the README, without the panel of MLflow's assistant
        page.screenshot(path=os.environ["SCREENSHOT"], clip={"x": 0, "y": 0, "width": 1385, "height": 760})

    page.locator("label:has(input[value=CHART])").click()
    chart = page.locator(".js-plotly-plot").first
    wait_for(lambda: chart.locator(".point").count() == 10)
    drawn = chart.evaluate("plot => plot.data.flatMap(trace => trace.x.map((x, k) => [x, trace.y[k]]))")
    assert sorted(drawn)[-2:] == [[20, 209], [20, 1025]]
