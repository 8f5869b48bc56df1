"""The GNU Radio blocks. Their public names are in the package above."""
