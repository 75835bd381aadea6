//! The HTML page in headless Chromium. `page/drive.py` holds the clicks and what they must show.

use std::process::Command;

const SHAPES: &str = "prefix : <http://example.org/>
    :on <- not :off and all :note . maxLength(3) ;
    :off <- not :on ;
    :linked <- some :next . :linked ;
    some :next => :linked ;
    { :a } => :on ;";

const DATA: &str = r#"@prefix : <http://example.org/> .
    :a :next :b . :b :next :a . :c :next :d ; :note "</script><img src=x onerror=alert(1)><!--" ."#;

const SEARCHED_SHAPES: &str = r#"prefix : <http://example.org/>
    :linked <- some :next . :linked and some :note . { "</script><img src=x onerror=alert(1)><!--" } ;
    { :a } => :linked ;"#;

#[test]
#[ignore = "needs Playwright in KLEENE_PYTHON, and Chromium in KLEENE_CHROMIUM"]
fn the_page_works_offline_and_keeps_text_as_text() {
    let [python, chromium] =
        ["KLEENE_PYTHON", "KLEENE_CHROMIUM"].map(|name| std::env::var(name).expect(name));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("shapes.kleene"), SHAPES).unwrap();
    std::fs::write(folder.path().join("data.ttl"), DATA).unwrap();
    for (command, status) in [("compare", 0), ("validate", 1)] {
        let arguments = [
            command,
            "-s",
            "shapes.kleene",
            "data.ttl",
            "-f",
            "html",
            "-o",
            &format!("{command}.html"),
        ];
        let run = Command::new(env!("CARGO_BIN_EXE_kleene"))
            .current_dir(&folder)
            .args(arguments)
            .output()
            .unwrap();
        assert_eq!(run.status.code(), Some(status), "{run:?}");
    }
    std::fs::write(folder.path().join("search.kleene"), SEARCHED_SHAPES).unwrap();
    let search = Command::new(env!("CARGO_BIN_EXE_kleene"))
        .current_dir(&folder)
        .args("compare -s search.kleene -f html -o search.html".split(' '))
        .status();
    assert!(search.unwrap().success());
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/page/drive.py");
    assert!(
        Command::new(python)
            .args([script, &chromium])
            .arg(folder.path())
            .status()
            .unwrap()
            .success()
    );
}
