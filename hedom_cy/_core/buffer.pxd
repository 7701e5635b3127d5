# Memory that can grow without the GIL. The object that holds a buffer frees it in `__dealloc__`.
from libc.stdlib cimport free, realloc

from hedom_cy._core.arrays cimport i64


cdef struct Buffer:
    void* data
    i64 n_bytes


cdef inline void* reserve(Buffer* buffer, i64 count, size_t item_size) except NULL nogil:
    """Room for `count` items. What the buffer holds is kept, but may move."""
    cdef i64 n_bytes = (count + 1) * <i64>item_size
    cdef void* moved
    if n_bytes > buffer.n_bytes:
        n_bytes = max(n_bytes, buffer.n_bytes + buffer.n_bytes // 2)
        moved = realloc(buffer.data, n_bytes)
        if moved == NULL:
            with gil:
                raise MemoryError
        buffer.data, buffer.n_bytes = moved, n_bytes
    return buffer.data


cdef inline void release(Buffer* buffer) noexcept nogil:
    free(buffer.data)
    buffer.data, buffer.n_bytes = NULL, 0
