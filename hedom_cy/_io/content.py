"""Pickles of version 1 look for their record under this name."""

from hedom_cy._stored import FirstRecord as Content

__all__ = ["Content"]
