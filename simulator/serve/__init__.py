"""The virtual stand in a process of its own, on the wall clock."""
