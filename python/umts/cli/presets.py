"""List the built-in scenarios, or print one as a scenario file to start from."""

import argparse

import yaml

from ..scenario import load_scenario, presets, scenario_data


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="print this preset as YAML")


def run(arguments: argparse.Namespace) -> None:
    if arguments.name:
        data = scenario_data(load_scenario(arguments.name))
        print(yaml.safe_dump(data, sort_keys=False, default_flow_style=None), end="")
        return
    width = max(map(len, presets()))
    for name, description in presets().items():
        print(f"{name:{width}}  {description}")
