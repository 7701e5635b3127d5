# Only compiled modules call these rules: see unconfined.pxd.
