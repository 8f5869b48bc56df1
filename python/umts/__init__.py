"""UMTS FDD (WCDMA) compressed mode for GNU Radio."""
