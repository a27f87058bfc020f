"""Writing a run folder while the stand runs."""
