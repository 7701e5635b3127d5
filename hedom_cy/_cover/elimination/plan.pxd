cimport cython

from hedom_cy._core.arrays cimport i32, i64, u8, u64
from hedom_cy._core.budget cimport Budget
from hedom_cy._core.buffer cimport Buffer
from hedom_cy._core.instance cimport Incidence, Instance
from hedom_cy._core.rows cimport row, row_length
from hedom_cy._cover.elimination.min_fill cimport MinFill

cdef enum:
    # A vertex and its scope share the bits of one word.
    WIDEST_TABLE = 63
    # A plan may start out wider, and be narrowed.
    MOST_WIDTH = 127


cdef struct Component:
    # As a graph, its candidates are the vertices from 0, and its targets come after them.
    const Incidence* instance
    i32 first_candidate, n_candidates, first_target, n_vertices


cdef struct Neighbours:
    const i32* items
    i32 count, shift  # adding `shift` makes an item a vertex


cdef inline Neighbours neighbours_of(const Component* component, i32 v) noexcept nogil:
    cdef const Incidence* instance = component.instance
    if v < component.n_candidates:
        v += component.first_candidate
        return Neighbours(
            row(&instance.covers, v),
            row_length(&instance.covers, v),
            component.n_candidates - component.first_target,
        )
    v += component.first_target - component.n_candidates
    return Neighbours(
        row(&instance.coverers, v), row_length(&instance.coverers, v), -component.first_candidate
    )


cdef struct Node:
    i64 start  # of its scope: the later vertices that it or anything below it is adjacent to
    i32 parent, child, sibling
    i32 place  # scratch: its place in the order that is being laid out, or -1
    u8 width, room, slot, is_seen


@cython.final
cdef class Plan:
    cdef Instance instance
    cdef Component component
    cdef MinFill min_fill
    cdef Buffer node_space, scope_space, order_space, repair_space
    cdef Node* nodes
    cdef i32* scopes
    cdef i32* order  # once sealed, each subtree is a run of it that ends with its root
    cdef double* repairs  # with costs: that of each target's cheapest candidate
    cdef i64 n_scoped
    cdef i32 n_ordinary
    cdef u64 rng
    cdef readonly double weight
    cdef readonly i32 width, n_unordered
    cdef bint is_laid_out, is_sealed

    cdef int begin(self, i32 c0, i32 c1, i32 t0, i32 t1, Budget budget) except -1 nogil
    cdef int advance(self, i32 most_width, Budget budget) except -1 nogil
    cdef bint lay_out(self, const i32* order, i32 count, Budget budget) except -1 nogil
    cdef void weigh(self) noexcept nogil
    cdef void attach(self, i32 v) noexcept nogil
    cdef void lower_small_children(self) noexcept nogil
    cdef int seal(self, Budget budget) except -1 nogil


cdef double weight_of(i32 width, i32 width_above) noexcept nogil


cdef inline double weight_at(const Node* nodes, i32 v) noexcept nogil:
    return weight_of(nodes[v].width, nodes[nodes[v].parent].width if nodes[v].parent >= 0 else 0)
