"""Plain and recursive schemas whose right answers are known by construction."""

from collections import deque
from random import Random

from output import EX, INTEGER, Output, some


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


def ledger(out: Output, size: int, rng: Random) -> None:
    """Five SPARQL constraints of the usual kinds: uniqueness, order, a sum, a missing link and a cycle."""

    def day(number: int) -> str:
        return f'"2024-03-{number:02}"^^<http://www.w3.org/2001/XMLSchema#date>'

    failing: set[int] = set()
    for i in range(size // 11):
        invoice = f"i{i}"
        fault = rng.randrange(5) if i and rng.random() < 0.01 else None
        amounts = [rng.randrange(1, 900) for _ in range(2)]
        if fault is not None:
            # An invoice that takes the first one's number makes that one fail too.
            failing |= {i, 0} if fault == 0 else {i}
        out.add(invoice, "a", "Invoice")
        out.add(invoice, "number", f'"{0 if fault == 0 else i}"')
        out.add(invoice, "issued", day(10))
        out.add(invoice, "due", day(5 if fault == 1 else 20))
        out.add(invoice, "total", f'"{sum(amounts) + (fault == 2)}"{INTEGER}')
        out.add(invoice, "payer", f"{'x' if fault == 3 else 'c'}{i % 100}")
        out.add(invoice, "replaces", invoice if fault == 4 else f"old{i}")
        for line, amount in enumerate(amounts):
            out.add(invoice, "line", f"l{i}-{line}")
            out.add(f"l{i}-{line}", "amount", f'"{amount}"{INTEGER}')
    for customer in range(100):
        out.add(f"c{customer}", "a", "Customer")
    sums = "SELECT $this (SUM(?amount) AS ?sum) WHERE { $this :line ?line . ?line :amount ?amount } GROUP BY $this"
    queries = [
        "SELECT DISTINCT $this WHERE { $this :number ?n . ?other :number ?n FILTER(?other != $this) }",
        "SELECT $this WHERE { $this :issued ?from ; :due ?to FILTER(?to < ?from) }",
        f"SELECT $this WHERE {{ $this :total ?total . {{ {sums} }} FILTER(?sum != ?total) }}",
        "SELECT $this ?value WHERE { $this :payer ?value FILTER NOT EXISTS { ?value a :Customer } }",
        "SELECT $this WHERE { $this :replaces+ $this }",
    ]
    constraints = " ,\n  ".join(f'[ sh:select "PREFIX : <{EX}> {query}" ]' for query in queries)
    shapes = f":InvoiceShape a sh:NodeShape ; sh:targetClass :Invoice ; sh:sparql\n  {constraints} .\n"
    out.finish(shapes, "greatest", "cautious", len(failing))
