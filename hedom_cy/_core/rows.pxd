from hedom_cy._core.arrays cimport LOOKAHEAD, i32, i64, prefetch


cdef struct RowView:
    i32 count
    const i64* start
    const i32* items


cdef int view_rows(object rows, RowView* view) except -1
cdef i32 sort_distinct(i32* items, i64 length) noexcept nogil


cdef inline const i32* row(const RowView* rows, i32 r) noexcept nogil:
    return rows.items + rows.start[r]


cdef inline i32 row_length(const RowView* rows, i32 r) noexcept nogil:
    return <i32>(rows.start[r + 1] - rows.start[r])


cdef inline bint holds(const i32* items, i32 length, i32 wanted) noexcept nogil:
    """Binary search in a sorted row."""
    cdef i32 half
    while length > 1:
        half = length >> 1
        items += half if items[half] <= wanted else 0
        length -= half
    return length == 1 and items[0] == wanted


cdef inline void prefetch_rows(const RowView* rows, const i32* upcoming, i64 left) noexcept nogil:
    """Start loading the rows that a walk along `upcoming` is about to read."""
    if left > 2 * LOOKAHEAD:
        prefetch(&rows.start[upcoming[2 * LOOKAHEAD]])
        prefetch(row(rows, upcoming[LOOKAHEAD]))


cdef inline double row_sum(const RowView* rows, i32 r, const double* values) noexcept nogil:
    cdef double total = 0
    cdef i64 i
    for i in range(rows.start[r], rows.start[r + 1]):
        total += values[rows.items[i]]
    return total
