"""The commit that a run names, in real repositories."""

import os
import shutil
import subprocess

import pytest

from qbat_exp.experiment.provenance import checkout_commit

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="no git on PATH")
look_up = checkout_commit.__wrapped__


def git(folder, *arguments):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    settings = ["-c", "user.name=a", "-c", "user.email=a@example.org", "-c", "core.hooksPath=none"]
    return subprocess.check_output(["git", *settings, *arguments], cwd=folder, env=environment, text=True).strip()


def project(folder, name="qbat_exp"):
    (folder / "qbat_exp").mkdir(parents=True)
    (folder / "qbat_exp" / "a.py").write_text("")
    (folder / "pyproject.toml").write_text(f'[project]\nname = "{name}"\n')
    return folder


def committed(folder):
    git(folder, "init", "--quiet")
    git(folder, "add", ".")
    git(folder, "commit", "--quiet", "--message", "First")
    return git(folder, "rev-parse", "HEAD")


@pytest.mark.parametrize(
    ("written", "mark"), [("qbat_exp/a.py", "-modified"), ("qbat_exp/né w.py", "-modified"), ("notes.txt", "")]
)
def test_a_change_that_a_run_could_read_is_marked(tmp_path, written, mark):
    commit = committed(project(tmp_path))
    assert look_up(tmp_path) == commit
    (tmp_path / written).write_text("changed")
    assert look_up(tmp_path) == commit + mark


def test_another_repository_lends_no_commit(tmp_path, monkeypatch):
    unpacked = project(project(tmp_path, "theirs") / "vendor")
    committed(tmp_path)
    monkeypatch.setenv("GIT_DIR", str(tmp_path / ".git"))
    assert [look_up(root) for root in (tmp_path, unpacked, tmp_path / "qbat_exp")] == ["", "", ""]


def test_there_is_none_before_the_first_commit_or_without_git(tmp_path, monkeypatch):
    git(project(tmp_path), "init", "--quiet")
    assert look_up(tmp_path) == ""
    committed(tmp_path)
    monkeypatch.setenv("PATH", "")
    assert look_up(tmp_path) == ""
