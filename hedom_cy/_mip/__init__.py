"""Integer programs, and HiGHS."""
