"""Turns the rules of `phy` into plans that the C++ kernels carry out. No flowgraph is involved."""
