"""Kinds of cost on which a careless engine turns quadratic. In each, one part of the input grows with the size."""

from random import Random

from output import INTEGER, Output

SUBCLASS = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"


def closure(out: Output, size: int, rng: Random) -> None:
    """`sh:zeroOrMorePath` at every node of a chain. The ten nodes before its one fault fail."""
    for i in range(size // 2):
        out.add(f"n{i}", "next", f"n{i + 1}")
        out.add(f"n{i + 1}", "name", '"?"' if i == 9 else f'"{i}"')
    shapes = f"""
:Line sh:targetSubjectsOf :next ;
  sh:property [ sh:path [ sh:zeroOrMorePath :next ] ; sh:hasValue :n{size // 2} ; sh:minCount 2 ] ,
    [ sh:path ( [ sh:oneOrMorePath :next ] :name ) ; sh:pattern "^[0-9]+$" ] .
"""
    out.finish(shapes, "greatest", "cautious", 10)


def colleagues(out: Output, size: int, rng: Random) -> None:
    """Recursion along a path of two steps through ten hubs. One employer has a nameless employee."""
    persons = size // 20 * 10
    for i in range(persons):
        out.add(f"p{i}", "worksAt", f"o{i % 10}")
        if i:
            out.add(f"p{i}", "name", f'"{i}"')
    shapes = """
:Staff a sh:NodeShape ; sh:property [ sh:path :name ; sh:minCount 1 ] ,
  [ sh:path ( :worksAt [ sh:inversePath :worksAt ] ) ; sh:node :Staff ] .
:Checked a sh:NodeShape ; sh:targetSubjectsOf :worksAt ; sh:node :Staff .
"""
    out.finish(shapes, "greatest", "cautious", persons // 10)


def inherited(out: Output, size: int, rng: Random) -> None:
    """A count over a starred path, asked at every node of a chain. The first ten see a third value."""
    for i in range(size // 2):
        out.add(f"n{i}", "parent", f"n{i + 1}")
        out.add(f"n{i}", "language", "fr" if i == 9 else ("de", "en")[i % 2])
    shapes = """
:Page a sh:NodeShape ; sh:targetSubjectsOf :parent ;
  sh:property [ sh:path ( [ sh:zeroOrMorePath :parent ] :language ) ; sh:maxCount 2 ] .
"""
    out.finish(shapes, "greatest", "cautious", 10)


def links(out: Output, size: int, rng: Random) -> None:
    """A property shape that refers to itself, with every node a target and one fault at the far end."""
    for i in range(size):
        out.add(f"n{i}", "next", f"n{i + 1}" if i < size - 1 else '"end"')
    shapes = """
:Head a sh:NodeShape ; sh:targetSubjectsOf :next ; sh:property :Next .
:Next a sh:PropertyShape ; sh:path :next ; sh:nodeKind sh:IRI ; sh:property :Next .
"""
    out.finish(shapes, "greatest", "cautious", 1)


def hub(out: Output, size: int, rng: Random) -> None:
    """One node with all the values, compared in pairs."""
    for i in range(size // 2):
        out.add("hub", "low", f'"{i}"{INTEGER}')
        out.add("hub", "high", f'"{size + i}"{INTEGER}')
    shapes = """
:Hub sh:targetNode :hub ; sh:closed true ;
  sh:property [ sh:path :low ; sh:lessThan :high ; sh:disjoint :high ; sh:uniqueLang true ; sh:minInclusive 0 ] ,
    [ sh:path :high ; sh:equals :high ; sh:datatype xsd:integer ; sh:maxCount 1 ] .
"""
    out.finish(shapes, "greatest", "cautious", 1)


def crowd(out: Output, size: int, rng: Random) -> None:
    """One firm with everyone as its staff, and a shape at each end of each link. One person has no name."""
    for i in range(size // 3):
        out.add("firm", "employs", f"p{i}")
        out.add(f"p{i}", "worksFor", "firm")
        out.add(f"p{i}", "name" if i else "nickname", f'"Person {i}"')
    shapes = """
:Named sh:property [ sh:path :name ; sh:minCount 1 ] .
:Staffed sh:property [ sh:path :employs ; sh:qualifiedValueShape :Named ; sh:qualifiedMinCount 1 ] .
:Firm sh:targetSubjectsOf :employs ; sh:property [ sh:path :employs ; sh:node :Named ] .
:Worker sh:targetSubjectsOf :worksFor ; sh:property [ sh:path :worksFor ; sh:node :Staffed ] .
"""
    out.finish(shapes, "greatest", "cautious", 1)


def hierarchy(out: Output, size: int, rng: Random) -> None:
    """A class hierarchy 1,000 deep, with instances at every level."""
    depth, count, failing = 1000, size // 2, 0
    for level in range(depth):
        out.add(f"C{level + 1}", SUBCLASS, f"C{level}")
    levels = [rng.randrange(depth + 1) for _ in range(count)]
    for i, level in enumerate(levels):
        other = rng.randrange(count)
        out.add(f"x{i}", "a", f"C{level}")
        out.add(f"x{i}", "link", f"x{other}")
        failing += levels[other] < 10
    shapes = ":Thing sh:targetClass :C0 ; sh:property [ sh:path :link ; sh:class :C10 ] .\n"
    out.finish(shapes, "greatest", "cautious", failing)


def shapes(out: Output, size: int, rng: Random) -> None:
    """One shape for each 200 of the size, so 5,000 at a million, with one instance each."""
    count, text = size // 200, ""
    for i in range(count):
        out.add(f"x{i}", "a", f"C{i}")
        out.add(f"x{i}", f"name{i}", '"?"' if i == 0 else f'"n{i}"')
        out.add(f"x{i}", "link", f"x{(i + 1) % count}")
        text += f""":S{i} a sh:NodeShape ; sh:targetClass :C{i} ;
  sh:property [ sh:path :name{i} ; sh:minCount 1 ; sh:datatype xsd:string ; sh:pattern "^n[0-9]+$" ] ,
    [ sh:path :link ; sh:class :C{(i + 1) % count} ; sh:node :S{(i + 1) % count} ] .
"""
    out.finish(text, "greatest", "cautious", count)


def results(out: Output, size: int, rng: Random) -> None:
    """Every triple is a result."""
    for i in range(size):
        out.add(f"x{i // 4}", "age", f'"{i % 4} years"')
    shapes = ":Aged sh:targetSubjectsOf :age ; sh:property [ sh:path :age ; sh:datatype xsd:integer ] .\n"
    out.finish(shapes, "greatest", "cautious", -(-size // 4))
