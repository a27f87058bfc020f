"""The plan and stand files."""
