"""The least distance within which k vertices dominate."""
