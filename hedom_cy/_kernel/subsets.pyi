# Only compiled modules call these rules: see subsets.pxd.
