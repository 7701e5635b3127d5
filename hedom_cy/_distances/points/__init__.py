"""Distances among points and vectors."""
