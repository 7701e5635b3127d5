"""The stated limits on input, and the memory at hand."""

import os
import sys

from hedom_cy._errors import InputError

# Ids are 32-bit and signed.
MOST_VERTICES = 2_000_000_000
MOST_EDGES = 100_000_000_000
LONGEST_LINE = 256 << 20
MOST_UNPACKED_BYTES = 2 << 40
# Far enough below the largest double that no sum of costs overflows.
HIGHEST_COST = 1e200

# The least that reading and the cheapest algorithm need, so that nothing that fits is refused.
BYTES_PER_VERTEX = 32
BYTES_PER_EDGE = 16
# Requests below this are not worth a look at the system.
TRIVIAL_BYTES = 32 << 20
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_at_hand() -> float:
    """The least of physical memory, the container's limit and this process's own caps."""
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its size, then the physical memory
        return status[1] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else float("inf")
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits += [resource.getrlimit(cap)[0] for cap in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    for name in CONTAINER_LIMITS:
        try:
            with open(name) as file:
                limits.append(int(file.read()))
        except (OSError, ValueError):
            continue
    return min(limit for limit in limits if limit > 0)


def require_memory(n_bytes: float, what: str) -> None:
    if n_bytes > TRIVIAL_BYTES and n_bytes > (at_hand := memory_at_hand()):
        raise InputError(
            f"{what} would need {n_bytes / 1e9:,.1f} GB of memory or more; "
            f"{at_hand / 1e9:,.1f} GB is at hand"
        )


def require_size(n_vertices: int, n_edges: int, place: str = "") -> None:
    """Refuse a graph that is past a limit, before anything is allocated for it."""
    if n_vertices > MOST_VERTICES:
        raise InputError(f"{place}more vertices than the limit of {MOST_VERTICES:,}")
    if n_edges > MOST_EDGES:
        raise InputError(f"{place}more edges than the limit of {MOST_EDGES:,}")
    require_memory(
        BYTES_PER_VERTEX * n_vertices + BYTES_PER_EDGE * n_edges,
        f"{place}a graph of {n_vertices:,} vertices and {n_edges:,} edges",
    )
