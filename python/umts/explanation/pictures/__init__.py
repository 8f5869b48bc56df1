"""The explanation's pictures, as Matplotlib figures."""
