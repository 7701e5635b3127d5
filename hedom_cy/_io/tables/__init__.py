"""Tables as people save them, and which of their columns mean what."""
