"""Against a real MLflow server on loopback: as a remote store, and as the UI."""

import os

import psutil
import pytest
from commands import Project, finish, free_port, kill_group, start_ui, wait_for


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
        assert "24 done, 0 left" in user.run(*grid)
        assert all(run.info.artifact_uri.startswith("mlflow-artifacts:") for run in user.assert_whole(25))
        assert not (user.folder / "runs" / "mlflow.db").exists()


@pytest.mark.browser
def test_runs_can_be_compared_in_the_ui(project, page):
    project.run("m=20", "direction=L,R", "order=asc,desc")
    port = free_port()
    server = start_ui(project, port)
    family = [psutil.Process(server.pid), *psutil.Process(server.pid).children(recursive=True)]
    listening = {link.laddr for process in family for link in process.net_connections() if link.status == "LISTEN"}
    assert listening == {("127.0.0.1", port)}

    page.set_default_timeout(120_000)
    experiment = project.client.get_experiment_by_name("adhoc").experiment_id
    page.add_init_script("localStorage.setItem('mlflow.assistant.fab.autoOpenedOnFirstLoad_v1', 'true')")
    page.goto(f"http://127.0.0.1:{port}/#/experiments/{experiment}")
    page.get_by_text("Model training").first.click()
    page.get_by_text("qbat m=20 R-desc").first.wait_for()
    page.locator(".ag-header-select-all:visible input").first.check()
    page.get_by_role("button", name="Compare").click()
    page.get_by_text("Comparing 4 Runs").first.wait_for()
    for end_of_the_cx_axis in ("209.00000", "1025.00000"):
        page.get_by_text(end_of_the_cx_axis, exact=True).first.wait_for()
    if os.environ.get("SCREENSHOT"):  # for the README
        page.screenshot(path=os.environ["SCREENSHOT"], clip={"x": 0, "y": 0, "width": 1400, "height": 830})
    assert {"209", "1025"} <= set(page.locator("span[tooltip-data-state]").all_inner_texts())
