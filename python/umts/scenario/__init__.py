"""Scenario files, their validation, and the presets."""

from collections.abc import Mapping
from typing import Any

from .catalogue import PRESETS
from .keys import SCENARIO
from .loading import (
    ScenarioSource,
    ScenarioWarning,
    load_scenario,
    load_stored_scenario,
    scenario_data,
)
from .text import parse_number

__all__ = [
    "ScenarioSource",
    "ScenarioWarning",
    "json_schema",
    "load_scenario",
    "load_stored_scenario",
    "parse_number",
    "presets",
    "scenario_data",
]


def presets() -> Mapping[str, str]:
    """The name of each preset, with a line about it."""
    return {name: preset.description for name, preset in PRESETS.items()}


def json_schema() -> dict[str, Any]:
    """A JSON Schema of scenario files, for editors."""
    schema = SCENARIO.schema()
    schema["properties"]["$schema"] = {"type": "string"}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "gr-umts scenario",
        **schema,
        # A preset supplies the keys that a scenario which extends it leaves out.
        "if": {"required": ["extends"]},
        "else": SCENARIO.demands(),
    }
