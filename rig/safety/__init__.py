"""Stopping the stand, whatever happens."""
