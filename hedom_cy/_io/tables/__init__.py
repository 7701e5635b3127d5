"""The one columnar `Table`, and the rules that say what its columns mean.

A text file, a workbook, a data frame, an Arrow table and a GIS layer all become a `Table`. The
rules judge a sample of it, and then ask for whole columns.
"""
