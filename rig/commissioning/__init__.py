"""Setting a stand up, probing it, and bringing it to rest by hand."""
