"""Test vectors for an FPGA test bench: a `$readmemh` file for each stage and channel."""

from .dump import dumping

__all__ = ["dumping"]
