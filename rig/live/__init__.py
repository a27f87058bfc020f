"""The controller in a process of its own, for a display that must never hold it up."""
