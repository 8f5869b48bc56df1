"""Sample formats and SigMF recordings."""
