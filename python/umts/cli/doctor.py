"""Check the installation, and name the cure for each fault. Exits with 1 if there is one."""

import argparse

from ..installation.checkup import findings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    status = 0
    for finding in findings():
        print(finding, flush=True)
        status |= finding.level == "fault"
    return status
