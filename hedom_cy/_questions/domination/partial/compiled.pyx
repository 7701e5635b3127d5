"""This folder's loops, built as one module. Each file may use those before it."""

include "heat_bath.pyx"
include "multipliers.pyx"
