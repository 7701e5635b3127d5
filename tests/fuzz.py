"""Coverage-guided fuzzing of every parser. `.ci/sanitize` runs it under the sanitizers."""

import io
import sys
import warnings
from contextlib import suppress
from pathlib import Path

# A fuzzed header may ask for any size: those that would only be slow are refused as too large.
MEMORY_AT_HAND = 1e6
FORMATS = (
    *[None] * 16,
    *"pace mtx metis edgelist adjlist matrix coverage sif graphml pajek dot json".split(),
    *"epanet matpower orlib gal gwt distances distances points points".split(),
)


def exercise(data):
    """Return whether `data` is a graph. Anything but a valid answer or a refusal is a fault."""
    from unittest import mock

    import hedom_cy
    from hedom_cy._io.findings import Findings
    from hedom_cy._io.vertex_files import read_vertices
    from hedom_cy._io.weight_files import read_weights
    from hedom_cy._labels import Labels
    from hedom_cy._model import Edges

    format = FORMATS[len(data) % len(FORMATS)]
    for labels in (Labels(range(1, 9)), Labels(["1", "a", "b c"])):
        with suppress(hedom_cy.InputError):
            assert set(read_vertices(io.BytesIO(data), labels, Findings(), None)) <= set(labels.all)
        with suppress(hedom_cy.InputError):
            assert (read_weights(io.BytesIO(data), labels, Findings()) >= 0).all()
    with (
        warnings.catch_warnings(action="ignore"),
        mock.patch("hedom_cy._limits.TRIVIAL_BYTES", MEMORY_AT_HAND),
        mock.patch("hedom_cy._limits.memory_at_hand", lambda: MEMORY_AT_HAND),
    ):
        try:
            graph = hedom_cy.read_graph(io.BytesIO(data), format=format)
        except hedom_cy.InputError as error:
            assert "\n" not in str(error) and len(str(error)) < 500, error
            return False
    model, options = graph._model, {}
    if isinstance(model, Edges):
        assert all(2 * len(one) == len(model.ends) for one in model.numbers.values())
        assert model.ends.max(initial=-1) < graph.n_vertices
    elif format in ("distances", "points"):
        options["distance"] = 2
    for side in (model.vertices, model.targets):
        assert all(len(one) == len(side.labels) for one in side.attributes.values())
        assert len(set(side.labels.all)) == len(side.labels)
    with suppress(hedom_cy.InfeasibleError, hedom_cy.InputError):
        answer = hedom_cy.solve(graph, work_limit=20_000, **options).vertices
        assert hedom_cy.is_dominating(graph, answer, **options)
    return True


def main():
    import atheris

    from tests.samples import corpus

    with atheris.instrument_imports(include=["hedom_cy"]):
        for sample in corpus():
            exercise(sample)
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for k, sample in enumerate(corpus()):
        (folder / f"sample-{k}").write_bytes(sample)
    atheris.Setup(sys.argv, exercise)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
