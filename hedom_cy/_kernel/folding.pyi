# Only compiled modules call these rules: see folding.pxd.
