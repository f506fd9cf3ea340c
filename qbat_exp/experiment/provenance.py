"""Which code is running: the commit of the checkout that this package was imported from."""

import os
import subprocess
import tomllib
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
_READ_BY_A_RUN = ("qbat_exp/", "hydra_plugins/", "conf/", "examples/")


@cache
def checkout_commit(root: Path = _ROOT) -> str:
    """The hash, with `-modified` if the checkout is not that commit. Empty outside a checkout, or without git.

    A new file is a modification only where a run could read it.
    """
    # A wheel may lie in someone else's repository, and the GIT_ variables of a hook may point to one.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    environment["GIT_CEILING_DIRECTORIES"] = str(root.parent)
    command = ["git", "--no-optional-locks", "status", "--porcelain=v2", "--branch", "--untracked-files=normal", "-z"]
    try:
        if tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]["name"] != "qbat_exp":
            return ""
        status = subprocess.check_output(
            command, cwd=root, env=environment, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL, timeout=60
        )
    except (OSError, ValueError, KeyError, subprocess.SubprocessError):
        return ""
    head, *entries = filter(None, os.fsdecode(status).split("\0"))
    commit = head.removeprefix("# branch.oid ")
    if not commit.isalnum():  # nothing is committed yet
        return ""
    modified = any(entry[2:].startswith(_READ_BY_A_RUN) if entry[0] == "?" else entry[0] != "#" for entry in entries)
    return f"{commit}-modified" if modified else commit
