"""The simulations behind docs/results.md."""
