//! Tests of patterns as a whole. XPath's own dialect is checked against an independent engine, and
//! everything else against examples.

use super::Pattern;

/// regexml implements XPath's patterns directly, so it shares nothing with the translation. The
/// portable spelling must give the same answers too.
#[test]
fn agrees_with_an_xpath_engine() {
    let patterns = [
        r"^[a-z-[aeiou]]+$",
        r"^\w+$",
        r"^\W$",
        r"\s",
        r"^\S+$",
        r"^.$",
        r"^\i\c*$",
        r"^\p{IsBasicLatin}+$",
        r"^\P{IsBasicLatin}",
        r"^(a|b)\1$",
        r"^\p{Lu}",
        r"^[^\d\s]{2,3}$",
        r"^[a&&b~]+$",
        r"^[+-]?\d$",
        r"a b",
        r"^b$",
        r"^[\-a]$",
        r"^(?:ab)*?$",
        r"^[^a-c-[x]]$",
        r"\$\^",
        r"^[ab\W]+$",
        r"<a#>",
    ];
    let texts = [
        "", "a", "b", "aa", "ab", "a b", "xyz", "x", "_", "$^", "é", "É", "\r", "\n", "\u{A0}",
        "a\nb", "b\n", "٣", "-3", "a:b", "&~", "-", "AA", "<a#>", "+",
    ];
    for source in patterns {
        for flags in ["", "s", "m", "x", "q"] {
            let ours = Pattern::new(source, flags).unwrap();
            let portable = ours
                .portable
                .as_ref()
                .map(|text| regex::Regex::new(text).unwrap());
            let theirs = regexml::Regex::xpath(source, flags).unwrap();
            // regexml lets `$` match after a final newline, which the next test rules out.
            for text in texts
                .into_iter()
                .filter(|text| flags != "m" || !text.ends_with('\n'))
            {
                let expected = theirs.is_match(text);
                assert_eq!(
                    ours.is_match(text),
                    Some(expected),
                    "{source} /{flags} on {text:?}"
                );
                assert!(
                    portable
                        .as_ref()
                        .is_none_or(|regex| regex.is_match(text) == expected),
                    "{source}"
                );
            }
        }
    }
    assert_eq!(
        Pattern::new(r"^(a)?b\1$", "i").unwrap().is_match("B"),
        Some(true)
    );
}

/// Functions and Operators 3.1, section 5.6.2, on the `m` flag.
#[test]
fn no_line_follows_a_final_newline() {
    for (source, text, expected) in [
        ("^$", "b\n", false),
        ("^(?:ab)*?$", "b\n", false),
        (r"\n^", "b\n", false),
        (r"\n$", "b\n", false),
        ("^[a-c-[a]]$", "a\nb\n", true),
        (r"^b\n", "b\n", true),
        ("^$", "b\n\n", true),
        ("^$", "\n", true),
        ("^$", "", true),
    ] {
        assert_eq!(
            Pattern::new(source, "m").unwrap().is_match(text),
            Some(expected),
            "{source} on {text:?}"
        );
    }
}

#[test]
fn reads_the_dialects_of_java_python_and_javascript() {
    for (source, matching, other) in [
        (r"^(?=.*\d)(?!0)\w+$", "a1", "0a"),
        (r"(?<=\$)\d+(?<!0)$", "$12", "$10"),
        (r"(?<!a+b)c", "bc", "aabc"),
        (r"^[\x21-\x7E]+$", "a!", "a b"),
        (
            r"^caf\u00e9\x{1F600}\u{21}\U0001F600\uD83D\uDE00$",
            "café😀!😀😀",
            "cafe",
        ),
        (r"^[^\uD800-\uDFFF\0]+$", "a😀", "\0"),
        (
            r"^\f\v\e\a\011[\b]\h\R$",
            "\x0C\x0B\x1B\x07\t\x08\u{A0}\r\n",
            "fvea",
        ),
        (r"\bcat\b", "a cat.", "concat"),
        (r"\Bcat", "concat", "cat"),
        (r"(?m)\Ab\Z", "b", "a\nb"),
        (r"(?i)^[a-c]x$", "BX", "DX"),
        (r"^a(?i:b)c$", "aBc", "aBC"),
        (r"(?i)^a(?-i)b$", "Ab", "AB"),
        (r"^((?i)a)b$", "Ab", "AB"),
        (r"(?s)^a.b$", "a\nb", "ab"),
        (r"(?m)^b$", "a\nb\nc", "ab"),
        ("(?x) ^ a\\ b # a comment\n c+ $", "a bcc", "abc"),
        (r"(?a)^\w\b", "_é", "é"),
        (r"^a(?#note)+$", "aa", "anote"),
        (r"^(?<x>a|b)\k<x>(?P<y>c|d)(?P=y)+$", "aaddd", "abdd"),
        (r"^(?:a++a|(?>b+)b|c{1,2}+)$", "cc", "aa"),
        (r"^\Qa.*\E+$", "a.**", "abb"),
        (r"^a{,2}$", "aa", "aaa"),
        (r"^{a{x}}$", "{a{x}}", "ax"),
        (r"^[a-z&&[^aeiou]]+$", "xyz", "xaz"),
        (r"^[a-c[x-z]]$", "y", "m"),
        (r"^[^[\]]+$", "ab", "a["),
        (r"^[]a]+$", "]a", "b"),
        (r"^[^]]+$", "ab", "a]"),
        (r"^a[^]b$", "a\nb", "ab"),
        (r"^[\w-.]+[a-\d]$", "a.b-", "a b1"),
        (
            r"^[[:alpha:]]\p{Digit}\p{IsLatin}\p{InGreek}\pL\p{Script=Han}\p{Letter}$",
            "a1éαb漢c",
            "é1éαb漢c",
        ),
    ] {
        let pattern = Pattern::new(source, "").unwrap_or_else(|fault| panic!("{source}: {fault}"));
        assert_eq!(
            [matching, other].map(|text| pattern.is_match(text)),
            [Some(true), Some(false)],
            "{source}"
        );
    }
}

#[test]
fn ignoring_case_leaves_categories_alone() {
    for (source, matching, other) in [
        (r"^[\p{Lu}]$", "A", "a"),
        (r"^[^\p{Lu}x]$", "a", "X"),
        (r"^[\P{Ll}x-[a]]$", "B", "A"),
        (r"^\p{Ll}$", "a", "A"),
    ] {
        let pattern = Pattern::new(source, "i").unwrap();
        assert_eq!(
            [matching, other].map(|text| pattern.is_match(text)),
            [Some(true), Some(false)],
            "{source}"
        );
    }
}

#[test]
fn replaces_as_xpath_does() {
    for (source, flags, replacement, expected) in [
        ("(a)(b)", "", "$1_$2", "a_bra_b"),
        ("(a)", "", "$10$0$2", "a0abra0ab"),
        ("a.*?b", "", r"\$\\", r"$\r$\"),
        ("a.*b", "", "-", "-"),
        ("B", "qi", "$0", "a$0ra$0"),
        ("(?<=r)(?<v>a)", "", r"${v}\1$", "abraa$b"),
        ("[a-z-[b]]", "", "", "bb"),
    ] {
        let replaced =
            Pattern::new(source, flags)
                .unwrap()
                .replace("abrab", replacement, usize::MAX);
        assert_eq!(replaced.as_deref(), Some(expected), "{source}");
    }
}

#[test]
fn refuses_what_no_dialect_has() {
    for source in [
        "(", ")", "[a", "[]", "a**", "*", r"\1", r"(a\1)", r"\p{Foo}", "[z-a]", "a{2,1}",
        "a{2, 3}", r"\y", r"\x2", "(?z)", r"\k<x>", "(?i",
    ] {
        assert!(Pattern::new(source, "").is_err(), "{source}");
    }
    assert!(Pattern::new("a", "z").is_err());
}

#[test]
fn counts_may_have_any_size() {
    for count in [
        "2147483647",
        "2147483648",
        "4294967295",
        "4294967296",
        "18446744073709551615",
        "18446744073709551616",
    ] {
        for (template, expected) in [
            ("^a{N}", false),
            ("^a{N,}?", false),
            ("^(aa){N,N}", false),
            ("^((((aa){N}){N}){N})", false),
            ("^(b{N}|a+)$", true),
            ("^a{1,N}$", true),
            ("^a{4,N}$", false),
            ("^(?=a)a{,N}$", true),
            ("^(a?){N}$", true),
            ("^(a?){0,N}$", true),
            (r"^(a|\b){N}$", true),
            (r"^a(b|\b){N}aa$", false),
            ("^aaa(){N}$", true),
        ] {
            let source = template.replace('N', count);
            let pattern =
                Pattern::new(&source, "").unwrap_or_else(|fault| panic!("{source}: {fault}"));
            assert_eq!(pattern.is_match("aaa"), Some(expected), "{source}");
        }
        assert!(Pattern::new(&format!("a{{{count}0,{count}}}"), "").is_err());
    }
}
