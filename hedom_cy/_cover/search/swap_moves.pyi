# Only compiled modules call these moves: see moves.pxd.
