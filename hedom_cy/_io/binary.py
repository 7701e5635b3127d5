"""Binary files that hold an array or a table."""

import io
from tokenize import TokenError
from typing import Any

import numpy as np

from hedom_cy._errors import InputError, brief, import_extra, option
from hedom_cy._io.findings import Findings
from hedom_cy._io.source import DATA_MARKS, PARQUET_MARK, kind_of
from hedom_cy._io.tables.frames import ArrowTable


def load_array(data: bytes) -> Any:
    try:
        return np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, TokenError) as error:
        raise InputError(f"not an array that can be read ({brief(error)})") from None


def load_parquet(data: bytes) -> Any:
    if not data.startswith(PARQUET_MARK):
        remedy = f"for its points, use {option('format', 'points')}"
        raise InputError(f"this is {kind_of(data, DATA_MARKS)}, and no table; {remedy}")
    parquet = import_extra("pyarrow.parquet", "geo", "a Parquet file")
    try:
        return parquet.ParquetFile(io.BytesIO(data)).read(use_threads=False)
    except (ValueError, OSError, NotImplementedError) as error:
        raise InputError(f"not a Parquet file that can be read ({brief(error)})") from None


def parquet_table(data: bytes, findings: Findings) -> ArrowTable:
    return ArrowTable(load_parquet(data), findings, numbers_its_rows=False)
