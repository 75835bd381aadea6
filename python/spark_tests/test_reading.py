"""Files and DataFrames as people have them."""

import bz2
import gzip

import pyarrow as pa
import pytest
from agreement import PREFIXES, on_one_machine, on_spark
from pyarrow import parquet

import kleene
from kleene.spark import read, validate

HAS_NAME = (
    PREFIXES + ":S sh:targetObjectsOf :knows ; sh:property [ sh:path :name ; sh:minCount 1 ] ."
).encode()
COLUMNS = "subject string, predicate string, object string"


def rows(frame):
    return sorted(tuple(row) for row in frame.collect())


def test_untidy_lines_give_plain_terms(spark, tmp_path):
    text = (
        '\ufeff<urn:x:a>\t<urn:x:p>  "caf\\u00E9\\n"@EN-gb.\r\n'
        "# a comment\r\n\r\n"
        '<urn:x:\\u0062> <urn:x:p> "b"^^<http://www.w3.org/2001/XMLSchema#string> <urn:x:g> . # more\r'
        "_:anon1 <p> <<( _:anon1 <urn:x:p> <urn:x:c d> )>> ."
    )
    file = tmp_path / "a [1] 100% é.nt.gz"
    file.write_bytes(gzip.compress(text.encode()))
    triples = read(spark, file, base="http://example.org/")
    assert triples.dtypes == [("subject", "string"), ("predicate", "string"), ("object", "string")]
    assert rows(triples) == [
        ("<urn:x:a>", "<urn:x:p>", '"café\\n"@en-gb'),
        ("<urn:x:b>", "<urn:x:p>", '"b"'),
        ("_:x-anon1", "<http://example.org/p>", "<<( _:x-anon1 <urn:x:p> <urn:x:c\\u0020d> )>>"),
    ]
    assert rows(read(spark, file, graph="urn:x:g")) == [("<urn:x:b>", "<urn:x:p>", '"b"')]
    with pytest.raises(kleene.UsageError, match="no graph named <urn:x:h>"):
        read(spark, file, graph="urn:x:h")
    with pytest.raises(kleene.ParseError, match="not a well-formed IRI.*_:anon1 <p>"):
        validate(read(spark, file, strict=True), HAS_NAME)


def test_blank_nodes_are_one_within_a_file_and_two_in_two(spark, tmp_path):
    labels = [f"b{number}" for number in range(300)] + ["f" * 32]
    links = "".join(f"<urn:x:a> <urn:x:knows> _:{label} .\n" for label in labels)
    names = "".join(f'_:{label} <urn:x:name> "n" .\n' for label in labels[1:])
    (tmp_path / "data").mkdir()
    (tmp_path / "data/1.nt").write_text(links + names)
    (tmp_path / "data/2.nq").write_text('_:b0 <urn:x:name> "n" <urn:x:g> .\n<urn:x:a> <urn:x:knows> _:b1 .\n')
    (tmp_path / "data/latest.nt").symlink_to("1.nt")
    (tmp_path / "data/README.md").write_text("Not RDF.")
    (tmp_path / "shapes.ttl").write_bytes(HAS_NAME)
    files = tmp_path / "shapes.ttl", [tmp_path / "data", tmp_path / "data/1.nt"]
    spark.conf.set("spark.sql.files.maxPartitionBytes", "6000")
    try:
        assert read(spark, files[1]).rdd.getNumPartitions() > 2
        found = on_spark(spark, *files, partitions=2)
    finally:
        spark.conf.unset("spark.sql.files.maxPartitionBytes")
    assert [result["focus"] for result in found["results"]] == ["_:b0", "_:file2-b1"]
    assert found == on_one_machine(*files)


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        (b"<urn:x:a> <urn:x:other> oops .", "<urn:x:other> oops ."),
        (b'<urn:x:a> <urn:x:p> "\xe9" .', "not UTF-8"),
    ],
)
def test_a_bad_line_gives_its_file_and_its_text(spark, tmp_path, line, shown):
    (tmp_path / "good.nt").write_text("<urn:x:a> <urn:x:knows> <urn:x:b> .\n")
    (tmp_path / "worse.nt").write_bytes(b"<urn:x:a> <urn:x:p> <urn:x:b> .\n" + line)
    with pytest.raises(kleene.ParseError, match=f"worse.nt: .*{shown}"):
        validate(read(spark, tmp_path), HAS_NAME)


def test_a_table_is_one_graph(spark, tmp_path):
    triples = [
        ("<urn:x:a>", "<urn:x:knows>", "_:b"),
        ("_:b", "<urn:x:name>", '"two\nlines"^^<http://www.w3.org/2001/XMLSchema#string>'),
        ("<urn:x:a>", "<urn:x:kn\\u006Fws>", "<urn:x:\\u0063>"),
        ("<urn:x:a>", "<urn:x:unread>", "not even a term"),
    ]
    spark.createDataFrame(triples, COLUMNS).write.partitionBy("predicate").parquet(str(tmp_path / "table"))
    (tmp_path / "more.nt").write_text("<urn:x:a> <urn:x:knows> _:b .\n")
    report = validate(read(spark, [tmp_path / "table", tmp_path / "more.nt"]), HAS_NAME, partitions=2)
    assert report.targets == 3
    assert rows(report.results.select("focus")) == [("<urn:x:c>",), ("_:file1-b",)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("<urn:x:a>", "urn:x:knows", "<urn:x:b>"), "urn:x:knows, which is not a term"),
        (('"a"', "<urn:x:knows>", "<urn:x:b>"), "neither an IRI nor a blank node"),
        (("<urn:x:a>", None, "<urn:x:b>"), "no predicate"),
    ],
)
def test_a_bad_row_is_refused(spark, row, message):
    with pytest.raises(kleene.ParseError, match=message):
        validate(spark.createDataFrame([row], COLUMNS), HAS_NAME)


LINE = b"<urn:x:a> <urn:x:p> <urn:x:b> .\n"


def test_all_files_below_a_directory_are_read(spark, tmp_path):
    for number, folder in enumerate([".", "more", "day=1", "more/graph=%3Curn%3Ax%3Ag%3E"]):
        (tmp_path / folder).mkdir(exist_ok=True)
        table = pa.table({"Subject": [f"<urn:x:{number}>"], "predicate": ["<urn:x:p>"], "object": ['"o"']})
        parquet.write_table(table, tmp_path / folder / "part.parquet")
    (tmp_path / "a.N-Triples").write_bytes(LINE)
    (tmp_path / "more/b.nt.bz2").write_bytes(bz2.compress(LINE) + bz2.compress(LINE))
    for other in ("README.md", "_SUCCESS", ".hidden.nt"):
        (tmp_path / other).write_text("Not data.")
    assert read(spark, tmp_path).count() == 7
    assert read(spark, tmp_path / "*/*.bz2").count() == 2
    assert rows(read(spark, tmp_path, graph="urn:x:g")) == [("<urn:x:3>", "<urn:x:p>", '"o"')]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("b.ttl", LINE, "convert it to N-Triples"),
        ("b.nt.xz", LINE, "does not read xz"),
        ("_b.nt", LINE, "begins with _"),
        ("10:00.nt", LINE, "colon"),
        ("b.nt.bz2", LINE, "not bzip2"),
        ("b.nt.bz2", bz2.compress(LINE) + bz2.compress(LINE)[:8], "cut short"),
        ("b.nt.gz", gzip.compress(LINE * 99)[:-12], "end of"),
    ],
    ids=["Turtle", "xz", "underscore", "colon", "misnamed", "short bzip2", "short gzip"],
)
def test_no_file_is_lost_without_an_error(spark, tmp_path, name, content, message):
    (tmp_path / "a.nt").write_bytes(LINE)
    (tmp_path / name).write_bytes(content)
    spark.conf.set("spark.sql.files.ignoreCorruptFiles", "true")
    try:
        with pytest.raises(kleene.KleeneError, match=f"{name}: .*{message}"):
            validate(read(spark, tmp_path), HAS_NAME)
    finally:
        spark.conf.unset("spark.sql.files.ignoreCorruptFiles")


def test_what_is_no_data_is_refused_at_once(spark, tmp_path):
    for missing in ("", "absent.nt", "*.nq"):
        with pytest.raises(kleene.FileError):
            read(spark, tmp_path / missing)
    with pytest.raises(kleene.UsageError, match="string columns subject, predicate and object"):
        validate(spark.range(1), HAS_NAME)


def test_no_triples_conform_with_warnings(spark, tmp_path):
    (tmp_path / "empty.ttl").touch()
    with pytest.warns(kleene.KleeneWarning, match="empty.ttl is empty"):
        triples = read(spark, tmp_path / "empty.ttl", data_format="nt")
    with pytest.warns(kleene.KleeneWarning, match="nothing was checked"):
        report = validate(triples, HAS_NAME)
    assert (report.conforms, report.targets, report.results.count()) == (True, 0, 0)
