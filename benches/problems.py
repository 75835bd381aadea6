"""Plain and recursive schemas whose right answers are known by construction."""

from collections import deque
from random import Random

from output import INTEGER, Output, some


def people(out: Output, size: int, rng: Random, recursive: bool = False) -> None:
    """Ordinary Core constraints; one person in a hundred has one fault."""
    circle = 10
    persons = int(size / 10.56) // circle * circle
    firms = max(1, persons // 50)
    for firm in range(firms):
        out.add(f"o{firm}", "a", "Org")
        out.add(f"o{firm}", "name", f'"Org {firm}"')
        out.add(f"o{firm}", "country", f'"{rng.choice(["AT", "DE", "SE", "US"])}"')
    faulty = set()
    for i in range(persons):
        person, fault = f"p{i}", rng.randrange(7) if rng.random() < 0.01 else None
        if fault is not None:
            faulty.add(i)
        out.add(person, "a", "Person")
        if fault != 0:
            out.add(person, "name", f'"Person {i}"')
        out.add(person, "email", f'"p{i}{"." if fault == 1 else "@"}example.org"')
        out.add(person, "age", '"old"' if fault == 2 else f'"{rng.randrange(18, 90)}"{INTEGER}')
        out.add(person, "status", "Bogus" if fault == 3 else rng.choice(["Active", "Retired", "Leave"]))
        out.add(person, "worksFor", f"x{i}" if fault == 4 else f"o{rng.randrange(firms)}")
        out.add(person, "address", f"a{i}")
        out.add(f"a{i}", "zip", '"none"' if fault == 5 else f'"{rng.randrange(10000, 99999)}"')
        if fault == 6:
            out.add(person, "extra", '"x"')
        if i % 2:
            out.add(person, "id", f'"{i}"{INTEGER}' if i % 4 == 1 else f'"id{i}"')
        for step in (1, rng.randrange(2, circle)):
            out.add(person, "knows", f"p{i - i % circle + (i + step) % circle}")
    shapes = f"""
:PersonShape a sh:NodeShape ; sh:targetClass :Person ; sh:closed true ; sh:ignoredProperties ( rdf:type ) ;
  sh:property [ sh:path :name ; sh:minCount 1 ; sh:maxCount 1 ; sh:datatype xsd:string ] ,
    [ sh:path :email ; sh:minCount 1 ; sh:pattern "^[a-z0-9]+@[a-z.]+$" ] ,
    [ sh:path :age ; sh:maxCount 1 ; sh:datatype xsd:integer ] ,
    [ sh:path :status ; sh:in ( :Active :Retired :Leave ) ] ,
    [ sh:path :worksFor ; sh:class :Org ] ,
    [ sh:path ( :worksFor :country ) ; sh:minCount 1 ] ,
    [ sh:path :address ; sh:node :AddressShape ] ,
    [ sh:path :id ; sh:or ( [ sh:datatype xsd:integer ] [ sh:datatype xsd:string ] ) ] ,
    [ sh:path :knows ; sh:class :Person {"; sh:node :PersonShape " if recursive else ""}] .
:AddressShape a sh:NodeShape ; sh:property [ sh:path :zip ; sh:minCount 1 ; sh:pattern "^[0-9]{{5}}$" ] .
:OrgShape a sh:NodeShape ; sh:targetClass :Org ;
  sh:property [ sh:path :name ; sh:minCount 1 ; sh:datatype xsd:string ] ,
    [ sh:path :country ; sh:in ( "AT" "DE" "SE" "US" ) ] .
"""
    failing = len({i // circle for i in faulty}) * circle if recursive else len(faulty)
    out.finish(shapes, "greatest", "cautious", failing)


def friends(out: Output, size: int, rng: Random) -> None:
    """`people`, where everyone a person knows must be valid too: a fault spreads through its circle."""
    people(out, size, rng, recursive=True)


def chain(out: Output, size: int, rng: Random) -> None:
    """One target, and one fault at the far end of a single chain."""
    for i in range(size // 2):
        out.add(f"n{i}", "name", f'"{i}"')
        out.add(f"n{i}", "next", f"n{i + 1}")
    shapes = """
:Link a sh:NodeShape ; sh:targetNode :n0 ;
  sh:property [ sh:path :name ; sh:minCount 1 ] , [ sh:path :next ; sh:node :Link ] .
"""
    out.finish(shapes, "greatest", "cautious", 1)


def game(out: Output, size: int, rng: Random) -> None:
    """A position is won if some move leads to one that is not: negation inside the cycle."""
    positions = size // 3
    moves = [rng.sample(range(positions), rng.choice([0, 1, 2, 3, 4, 5, 6])) for _ in range(positions)]
    sources: list[list[int]] = [[] for _ in range(positions)]
    for x, options in enumerate(moves):
        for y in options:
            out.add(f"g{x}", "move", f"g{y}")
            sources[y].append(x)
    left = [len(options) for options in moves]
    won: set[int] = set()
    lost = deque(x for x in range(positions) if not left[x])
    while lost:
        for winner in set(sources[lost.popleft()]) - won:
            won.add(winner)
            for x in sources[winner]:
                left[x] -= 1
                if not left[x]:
                    lost.append(x)
    rules = """:- table win/1.
win(X) :- move(X, Y), tnot(win(Y)).
main :- setof(X, Y^move(X, Y), Xs),
  aggregate_all(count, (member(X, Xs), \\+ call_delays(win(X), true)), N), print(N), nl.
"""
    out.program("program.pl", rules, move=((x, y) for x, options in enumerate(moves) for y in options))
    shapes = f":Win a sh:NodeShape ; sh:targetSubjectsOf :move ; sh:property {some(':move', '[ sh:not :Win ]')} .\n"
    out.finish(shapes, "well-founded", "cautious", sum(map(bool, moves)) - len(won))


def ladder(out: Output, size: int, rng: Random) -> None:
    """One component in which each rung becomes unfounded only after the rung before it."""
    rungs = size // 2
    for i in range(1, rungs + 1):
        out.add(f"r{i}", "keeps", f"r{i}")
        out.add(f"r{i}", "after", f"r{i - 1}")
    out.add("r1", "back", f"r{rungs}")
    shapes = f"""
:Held a sh:NodeShape ; sh:or (
  {some(":keeps", ":Held")}
  {some(":after", "[ sh:not :Free ]")}
  [ sh:and ( {some(":back", ":Held")} {some(":keeps", ":Held")} ) ] ) .
:Free a sh:NodeShape ; sh:targetSubjectsOf :keeps ; sh:not :Held .
"""
    out.finish(shapes, "well-founded", "cautious", 0)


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


def colouring(out: Output, size: int, rng: Random) -> None:
    """Three-colouring of a graph built around a hidden colouring: one large component to search."""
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
    rules = """vertex(X) :- edge(X,_). vertex(Y) :- edge(_,Y).
red(X) :- vertex(X), not green(X), not blue(X).
green(X) :- vertex(X), not red(X), not blue(X).
blue(X) :- vertex(X), not red(X), not green(X).
:- edge(X,Y), red(X), red(Y). :- edge(X,Y), green(X), green(Y). :- edge(X,Y), blue(X), blue(Y).
#show.
"""
    out.program("program.lp", rules, edge=edges)
    colours = (":Red", ":Green", ":Blue")
    shapes = "".join(
        f"{c} a sh:NodeShape ; sh:not {' , '.join(o for o in colours if o != c)} .\n" for c in colours
    )
    options = "\n  ".join(f"[ sh:node {c} ; sh:property [ sh:path :edge ; sh:not {c} ] ]" for c in colours)
    shapes += f":Proper a sh:NodeShape ; sh:targetSubjectsOf :edge ; sh:or (\n  {options} ) .\n"
    out.finish(shapes, "stable", "brave", 0)
