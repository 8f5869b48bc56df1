"""Open GNU Radio Companion with this installation's blocks loaded."""

import argparse

from ..installation.grc import become_companion


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("flowgraphs", nargs="*", metavar="FILE.grc")


def run(arguments: argparse.Namespace) -> None:
    become_companion(arguments.flowgraphs)
