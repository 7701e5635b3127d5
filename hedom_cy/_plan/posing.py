"""From a call of `assign` to the problem under which its answer serves the targets."""

from collections.abc import Iterable, Mapping
from typing import Any

from hedom_cy._core.budget import Budget
from hedom_cy._declaration import Declaration
from hedom_cy._errors import InputError
from hedom_cy._graph import Graph, as_graph
from hedom_cy._io.objects.libraries import vertex_attributes_of
from hedom_cy._io.places import places_by_label, places_in
from hedom_cy._model import DistanceTable, Points
from hedom_cy._options import PROBLEM_OPTIONS, SEARCH_OPTIONS
from hedom_cy._plan.assignment import Assignment
from hedom_cy._plan.service import Service
from hedom_cy._problem.loads import pairing_fault
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.terms import Terms
from hedom_cy._questions.k_center import K_CENTER
from hedom_cy._questions.k_median import K_MEDIAN
from hedom_cy._result import Result
from hedom_cy._run.request import edge_attributes_for, refuse_unknown


def assignment_of(
    declaration: Declaration,
    source: Any,
    answer: Result | Iterable[Any],
    coordinates: Mapping[Any, Any] | None,
    options: Mapping[str, Any],
) -> Assignment:
    refuse_unknown(options, PROBLEM_OPTIONS | SEARCH_OPTIONS)
    if answer is None:
        raise TypeError("answer must be a Result or a collection of vertices, not None")
    result, terms = (
        answer if isinstance(answer, Result) else None,
        Terms(**options, declaration=declaration),
    )
    found_distance = None if result is None else result.distance
    has_threshold = "radius" in options or terms.measure != "hops"
    is_measured = isinstance(source, Graph) and isinstance(source._model, DistanceTable | Points)
    if terms.penalty is not None or (result is not None and result.total_distance is not None):
        terms = terms.replace(declaration=K_MEDIAN)
    elif not has_threshold and (is_measured or found_distance is not None):
        terms = terms.replace(declaration=K_CENTER)  # which measures, and has no threshold
    if result is not None and result.upper_bound is not None:  # an independent set
        terms = terms.replace(directed=False)
    terms.check()
    kept = dict.fromkeys([*terms.vertex_attributes(), *vertex_attributes_of(source)])
    graph = as_graph(source, list(kept), edge_attributes_for(terms))
    problem = Problem(graph, terms, Budget())
    if found_distance is not None and not has_threshold:
        problem = problem.within(found_distance)
    chosen = problem.mask(answer.vertices if isinstance(answer, Result) else answer, "answer")
    model, sites = graph._model, None
    if result is not None and result.assignment is not None:
        sites = problem.sites_of(result.assignment)
        distances = problem.distances.between(sites, problem.limit, Budget())
        if fault := pairing_fault(problem, chosen, sites, distances, Budget()):
            raise InputError(f"these are not the options that found the answer: {fault}")
    places = places_in(model) if coordinates is None else places_by_label(coordinates, model)
    return Assignment._of(Service(problem, chosen, sites), places)
