"""Build hook: keep the top-level folders out of an editable wheel."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class EditableHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            # Hatchling falls back on the wheel's own list when this one is empty.
            build_data["force_include_editable"] = {"LICENSE": "qbat_exp-LICENSE"}
