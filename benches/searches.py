"""Schemas with many stable models, each with the same problem as a program for clingo."""

from random import Random

from output import Output, some

COLOURS = (":Red", ":Green", ":Blue")
GUESS_COLOURS = """vertex(X) :- edge(X,_). vertex(Y) :- edge(_,Y).
red(X) :- vertex(X), not green(X), not blue(X).
green(X) :- vertex(X), not red(X), not blue(X).
blue(X) :- vertex(X), not red(X), not green(X).
"""


def approvals(out: Output, size: int, rng: Random) -> None:
    """Teams approve each other in rings under two leads, who may report each other: many stable models."""
    ring, failing = 8, 0
    approves: list[tuple[int, int]] = []
    reports: list[tuple[int, int]] = []
    members: list[tuple[int]] = []
    for team in range(size // 21):
        first = 1 + team * (ring + 2)
        leads, crew = (first, first + 1), range(first + 2, first + 2 + ring)
        sponsors = rng.choice([2] * 8 + [1, 0])
        rivals = rng.random() < 0.5
        approves += [(0, lead) for lead in leads] + [(lead, rng.choice(crew)) for lead in leads[:sponsors]]
        approves += [(crew[i], crew[(i + 1) % ring]) for i in range(ring)]
        reports += [leads, (leads[1], leads[0])] * rivals
        members += [(user,) for user in crew]
        failing += ring * (sponsors == 0 or (sponsors == 1 and rivals))
    for relation, pairs in (("approves", approves), ("reports", reports)):
        for x, y in pairs:
            out.add(f"u{x}", relation, f"u{y}")
    for (user,) in members:
        out.add(f"u{user}", "accesses", "vault")
    rules = """authorized(0).
reported(Y) :- reports(X,Y), authorized(X).
authorized(Y) :- approves(X,Y), authorized(X), not reported(Y).
#show. #show X : member(X), authorized(X).
"""
    out.program("program.lp", rules, approves=approves, reports=reports, member=members)
    shapes = f"""
:Authorized a sh:NodeShape ; sh:targetSubjectsOf :accesses ; sh:or (
  [ sh:hasValue :u0 ]
  [ sh:property {some("[ sh:inversePath :approves ]", ":Authorized")} ;
    sh:not {some("[ sh:inversePath :reports ]", ":Authorized")} ] ) .
"""
    out.finish(shapes, "stable", "cautious", failing)


def relay(out: Output, size: int, rng: Random) -> None:
    """A chain of self-loops behind one switch. The model with the switch off needs every loop refuted."""
    links = [(i, j) for i in range(1, size // 2) for j in (i - 1, i)]
    for x, y in links:
        out.add(f"n{x}", "link", f"n{y}")
    rules = """on :- not off. off :- not on. reached(0) :- on.
reached(X) :- link(X,Y), reached(Y).
#show reached/1.
"""
    out.program("program.lp", rules, link=links)
    shapes = f"""
:On a sh:NodeShape ; sh:hasValue :n0 ; sh:not :Off .
:Off a sh:NodeShape ; sh:hasValue :n0 ; sh:not :On .
:Reached a sh:NodeShape ; sh:targetSubjectsOf :link ; sh:or ( :On {some(":link", ":Reached")} ) .
"""
    out.finish(shapes, "stable", "cautious", size // 2 - 1)


def add_colourable_graph(out: Output, size: int, rng: Random) -> list[tuple[int, int]]:
    """Adds a graph that is built around a hidden three-colouring, and returns its edges."""
    vertices = int(size / 1.7)
    chosen: set[tuple[int, int]] = set()
    hidden = [rng.randrange(3) for _ in range(vertices)]
    while len(chosen) < size:
        x, y = sorted(rng.sample(range(vertices), 2))
        if hidden[x] != hidden[y]:
            chosen.add((x, y))
    edges = sorted(chosen)
    for x, y in edges:
        out.add(f"v{x}", "edge", f"v{y}")
    return edges


def colouring_shapes() -> str:
    shapes = "".join(
        f"{c} a sh:NodeShape ; sh:not {' , '.join(o for o in COLOURS if o != c)} .\n" for c in COLOURS
    )
    options = "\n  ".join(f"[ sh:node {c} ; sh:property [ sh:path :edge ; sh:not {c} ] ]" for c in COLOURS)
    return shapes + f":Proper a sh:NodeShape ; sh:targetSubjectsOf :edge ; sh:or (\n  {options} ) .\n"


def colouring(out: Output, size: int, rng: Random) -> None:
    """Three-colouring, which is one large component to search."""
    edges = add_colourable_graph(out, size, rng)
    rules = """
:- edge(X,Y), red(X), red(Y). :- edge(X,Y), green(X), green(Y). :- edge(X,Y), blue(X), blue(Y).
#show.
"""
    out.program("program.lp", GUESS_COLOURS + rules, edge=edges)
    out.finish(colouring_shapes(), "stable", "brave", 0)


def doubts(out: Output, size: int, rng: Random) -> None:
    """`colouring`, asked cautiously: every vertex with an edge is badly coloured in some model."""
    edges = add_colourable_graph(out, size, rng)
    rules = """
clash(X) :- edge(X,Y), red(X), red(Y).
clash(X) :- edge(X,Y), green(X), green(Y).
clash(X) :- edge(X,Y), blue(X), blue(Y).
proper(X) :- edge(X,_), not clash(X).
#show proper/1.
"""
    out.program("program.lp", GUESS_COLOURS + rules, edge=edges)
    out.finish(colouring_shapes(), "stable", "cautious", len({x for x, _ in edges}))
