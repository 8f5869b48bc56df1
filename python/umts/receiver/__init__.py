"""From samples back to transport blocks."""
