"""From physical signals to samples."""
