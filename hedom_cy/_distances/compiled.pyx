"""This folder's loops, built as one module. Each file may use those before it."""

include "paths.pyx"
include "counting.pyx"
include "hops.pyx"
include "entries.pyx"
include "index.pyx"
include "list_indexes.pyx"
include "kd_tree.pyx"
