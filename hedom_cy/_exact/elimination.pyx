"""Exact solving of thin components by bucket elimination (Dechter).

Candidates are 0/1 variables and each target forbids all its candidates being 0. A variable with w
remaining neighbours costs a table of 2^w cells, so a plan is made first and priced.
"""

from libc.math cimport INFINITY
from libc.string cimport memset

from hedom_cy._core.arrays cimport Arena, flags_of, i32, i64, ids_of, u8, u32
from hedom_cy._core.budget cimport Budget, should_stop
from hedom_cy._core.instance cimport Incidence, Instance, cost_of
from hedom_cy._core.rows cimport row, row_length

import numpy as np

cdef enum:
    MOST_WIDTH = 20
    # A candidate that gathers more neighbours than this gives the component up as too wide.
    MOST_NEIGHBOURS = 63
    # Larger components are not tried: a plan takes 256 bytes a candidate.
    MOST_PLANNED = 200_000

# The memory cap: table cells, of 9 bytes each, that one component may use.
cdef i64 MOST_CELLS = 1 << 22


cdef struct Variable:
    i32 degree
    i32[MOST_NEIGHBOURS] neighbours  # once eliminated: the variables of its table


cdef struct Plan:
    i32 first, size      # the component's candidates; all ids below count from `first`
    Variable* variables
    i32* order
    i32* rank            # place in the order, or -1
    i32* marks
    i32* next_alike      # the variables of each degree form a doubly linked list
    i32* previous_alike
    i32[MOST_NEIGHBOURS + 1] first_of_degree
    i64* table_start
    i32* first_child     # the variables whose tables this one's bucket takes in
    i32* next_sibling
    i64 steps


cdef inline void link(Plan* plan, i32 v) noexcept nogil:
    cdef i32* head = &plan.first_of_degree[plan.variables[v].degree]
    plan.previous_alike[v] = -1
    plan.next_alike[v] = head[0]
    if head[0] >= 0:
        plan.previous_alike[head[0]] = v
    head[0] = v


cdef inline void unlink(Plan* plan, i32 v) noexcept nogil:
    if plan.previous_alike[v] >= 0:
        plan.next_alike[plan.previous_alike[v]] = plan.next_alike[v]
    else:
        plan.first_of_degree[plan.variables[v].degree] = plan.next_alike[v]
    if plan.next_alike[v] >= 0:
        plan.previous_alike[plan.next_alike[v]] = plan.previous_alike[v]


cdef bint join(
    Plan* plan, i32 v, const i32* others, i32 n, i32 shift, i32 gone
) noexcept nogil:
    """Make v a neighbour of each of `others`, less `shift`, and forget the neighbour `gone`."""
    cdef Variable* variable = &plan.variables[v]
    cdef i32 k, u, degree = 0
    for k in range(variable.degree):
        u = variable.neighbours[k]
        variable.neighbours[degree] = u
        degree += u != gone
        plan.marks[u] = v
    plan.steps += degree + n
    for k in range(n):
        u = others[k] - shift
        # A stale mark is harmless: two live variables that were neighbours still are.
        if u != v and plan.marks[u] != v:
            if degree == MOST_NEIGHBOURS:
                return False
            variable.neighbours[degree] = u
            degree += 1
    variable.degree = degree
    return True


cdef int make_plan(
    Plan* plan, const Incidence* instance, i64 most_cells, Budget budget
) except -1 nogil:
    """Order the variables by least degree; return whether the tables fit in `most_cells`."""
    cdef i32 v, k, t, u, step, width
    cdef i64 cells = 0
    for v in range(plan.size):
        plan.marks[v] = plan.rank[v] = plan.first_child[v] = -1
    for k in range(MOST_NEIGHBOURS + 1):
        plan.first_of_degree[k] = -1
    for v in range(plan.size):
        plan.variables[v].degree = 0
        for k in range(row_length(&instance.covers, plan.first + v)):
            t = row(&instance.covers, plan.first + v)[k]
            width = row_length(&instance.coverers, t)
            if not join(plan, v, row(&instance.coverers, t), width, plan.first, -1):
                return False
        link(plan, v)
        if should_stop(budget, plan.steps):
            return False
        plan.steps = 0
    for step in range(plan.size):
        width = 0
        while plan.first_of_degree[width] < 0:
            width += 1
        if width > MOST_WIDTH or cells + (1 << width) > most_cells:
            return False
        if should_stop(budget, plan.steps):
            return False
        plan.steps = 0
        v = plan.first_of_degree[width]
        unlink(plan, v)
        plan.order[step] = v
        plan.rank[v] = step
        plan.table_start[v] = cells
        cells += 1 << width
        for k in range(width):
            u = plan.variables[v].neighbours[k]
            unlink(plan, u)
            if not join(plan, u, plan.variables[v].neighbours, width, 0, v):
                return False
            link(plan, u)
    return True


cdef void sort_scope(Plan* plan, Variable* variable) noexcept nogil:
    """Put the variable eliminated soonest first, so that all tables agree on the order of bits."""
    cdef i32 i, j, u
    for i in range(1, variable.degree):
        u = variable.neighbours[i]
        j = i
        while j and plan.rank[variable.neighbours[j - 1]] > plan.rank[u]:
            variable.neighbours[j] = variable.neighbours[j - 1]
            j -= 1
        variable.neighbours[j] = u


cdef void add_child(
    const Plan* plan, i32 child, const double* tables, double* bucket, u32 n_cells
) noexcept nogil:
    """Add the child's table to each cell of the bucket that agrees with it."""
    cdef const double* table = tables + plan.table_start[child]
    cdef u32 shared = 0, own, rest = 0, cell, k
    for k in range(<u32>plan.variables[child].degree):
        shared |= 1U << plan.marks[plan.variables[child].neighbours[k]]
    own = (n_cells - 1) & ~shared
    while True:
        cell = 0
        for k in range(1U << plan.variables[child].degree):
            bucket[rest | cell] += table[k]
            cell = (cell - shared) & shared
        rest = (rest - own) & own
        if rest == 0:
            break


cdef void forbid_uncovered(
    const Plan* plan, const Incidence* instance, i32 v, double* bucket, u32 n_cells
) noexcept nogil:
    """Rule out the cells that leave uncovered a target of which v is the first variable."""
    cdef i32 k, j, t, u
    cdef u32 free, cell
    for k in range(row_length(&instance.covers, plan.first + v)):
        t = row(&instance.covers, plan.first + v)[k]
        free = n_cells - 1
        for j in range(row_length(&instance.coverers, t)):
            u = row(&instance.coverers, t)[j] - plan.first
            if plan.rank[u] < plan.rank[v]:
                break
            free &= ~(1U << plan.marks[u])
        else:
            cell = free
            while cell:
                bucket[cell] = INFINITY
                cell = (cell - 1) & free
            bucket[0] = INFINITY


cdef int fill_tables(
    Plan* plan, const Incidence* instance, double* tables, u8* choices, double* bucket,
    Budget budget,
) except -1 nogil:
    cdef i32 step, v, k, child
    cdef u32 n_cells, cell
    cdef Variable* variable
    cdef double with_v
    for step in range(plan.size):
        v = plan.order[step]
        variable = &plan.variables[v]
        sort_scope(plan, variable)
        # Marks now give each variable's bit in the bucket; v has the lowest.
        plan.marks[v] = 0
        for k in range(variable.degree):
            plan.marks[variable.neighbours[k]] = k + 1
        n_cells = 2U << variable.degree
        memset(bucket, 0, n_cells * sizeof(double))
        child = plan.first_child[v]
        while child >= 0:
            add_child(plan, child, tables, bucket, n_cells)
            child = plan.next_sibling[child]
        forbid_uncovered(plan, instance, v, bucket, n_cells)
        for cell in range(n_cells // 2):
            with_v = bucket[2 * cell + 1] + cost_of(instance, plan.first + v)
            choices[plan.table_start[v] + cell] = with_v < bucket[2 * cell]
            tables[plan.table_start[v] + cell] = min(with_v, bucket[2 * cell])
        if variable.degree:
            plan.next_sibling[v] = plan.first_child[variable.neighbours[0]]
            plan.first_child[variable.neighbours[0]] = v
        if should_stop(budget, n_cells):
            return False
    return True


cdef void trace_back(const Plan* plan, const u8* choices, u8* chosen) noexcept nogil:
    cdef i32 step, v, k
    cdef u32 cell
    for step in range(plan.size - 1, -1, -1):
        v = plan.order[step]
        cell = 0
        for k in range(plan.variables[v].degree):
            cell |= <u32>chosen[plan.variables[v].neighbours[k]] << k
        chosen[v] = choices[plan.table_start[v] + cell]


def solve_thin(Instance instance not None, starts, chosen, solved, i64 most_cells, Budget budget):
    """Solve each unsolved component that needs at most `most_cells` cells, and flag it `solved`.

    Component k is the candidates from ``starts[k]`` up to ``starts[k + 1]``.

    starts : Ids (n_components + 1,), read
    chosen : Flags (n_candidates,), written for the components that it solves
    solved : Flags (n_components,), read and written
    """
    cdef i32 n_components = len(starts) - 1, k
    cdef const i32* start = ids_of(starts, 1)
    cdef u8* is_chosen = flags_of(chosen, instance.n_candidates)
    cdef u8* is_solved = flags_of(solved, n_components)
    cdef i32 largest = min(np.diff(starts).max(initial=0), <i32>MOST_PLANNED)
    most_cells = min(most_cells, MOST_CELLS)
    cdef Arena arena = Arena()
    cdef Plan plan
    plan.steps = 0
    plan.variables = <Variable*>arena.zeros(largest, sizeof(Variable))
    plan.table_start = <i64*>arena.zeros(largest, sizeof(i64))
    plan.order, plan.rank, plan.marks = arena.ids(largest), arena.ids(largest), arena.ids(largest)
    plan.next_alike, plan.previous_alike = arena.ids(largest), arena.ids(largest)
    plan.first_child, plan.next_sibling = arena.ids(largest), arena.ids(largest)
    cdef double* tables = arena.reals(most_cells)
    cdef u8* choices = arena.flags(most_cells)
    cdef double* bucket = arena.reals(2 * most_cells)
    with nogil:
        for k in range(n_components):
            plan.first = start[k]
            plan.size = start[k + 1] - start[k]
            if is_solved[k] or plan.size > largest:
                continue
            if should_stop(budget, plan.size):
                break
            if make_plan(&plan, &instance.view, most_cells, budget) and fill_tables(
                &plan, &instance.view, tables, choices, bucket, budget
            ):
                trace_back(&plan, choices, is_chosen + plan.first)
                is_solved[k] = 1
