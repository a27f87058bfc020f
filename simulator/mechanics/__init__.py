"""Forces integrated in fixed steps."""
