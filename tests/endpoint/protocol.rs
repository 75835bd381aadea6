//! Credentials, redirects, TLS and the flags.

use crate::harness::*;
use crate::store::{self, Habits};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use std::sync::{Arc, Mutex};

const TOKEN: &[(&str, &str)] = &[("KLEENE_ENDPOINT_TOKEN", "s3cret")];
const BASIC: &[(&str, &str)] = &[
    ("KLEENE_ENDPOINT_USER", "ada"),
    ("KLEENE_ENDPOINT_PASSWORD", "s3cret"),
];

fn validate(scene: &Scene, url: &str, environment: &[(&str, &str)]) -> Run {
    let run = scene.run(&["validate", "-f", "json", "--endpoint", url], environment);
    assert!(
        !run.stderr.contains("s3cret") && !run.stderr.contains("YWRhOnMzY3JldA"),
        "{}",
        run.stderr
    );
    run
}

fn guarded(scene: &Scene, header: &'static str) -> String {
    scene.serve(Habits::default(), move |_, request, honest| {
        if request.head.contains(header) {
            honest
        } else {
            reply(401, &[], &request.head)
        }
    })
}

#[test]
fn credentials_come_from_the_environment_and_are_never_shown() {
    let scene = Scene::friends();
    for (right, wrong, header) in [
        (TOKEN, BASIC, "Bearer s3cret\r\n"),
        (BASIC, TOKEN, "Basic YWRhOnMzY3JldA==\r\n"),
    ] {
        let url = guarded(&scene, header);
        assert_eq!(validate(&scene, &url, right).answer(), scene.expected());
        validate(&scene, &url, wrong).refuses("401 Unauthorized to the credentials");
        validate(&scene, &url, &[]).refuses("set KLEENE_ENDPOINT_TOKEN");
        validate(
            &scene,
            &store::serve(|request| reply(400, &[], &request.head)),
            right,
        )
        .refuses("authorization: B");
    }
    let url = store::serve(|_| reply(404, &[], ""));
    validate(&scene, &url, &[TOKEN, BASIC].concat()).refuses("either");
    validate(&scene, &url, &[("KLEENE_ENDPOINT_TOKEN", "s3cret\nx")]).refuses("request failed");
    validate(&scene, &format!("{url}?key=s3cret"), &[]).refuses("404");
    validate(&scene, &url.replace("//", "//ada:s3cret@"), &[]).refuses("holds credentials");
    let endpoint = kleene::Endpoint::new(&url).unwrap().bearer_token("s3cret");
    assert!(!format!("{endpoint:?}").contains("s3cret"));
}

#[test]
fn a_redirect_keeps_the_query_and_credentials_stay_with_their_origin() {
    let scene = Scene::friends();
    let moved = scene.serve(Habits::default(), |_, request, honest| {
        match &request.head {
            head if head.starts_with("POST /query") => reply(301, &[("Location", "/sparql")], ""),
            head if head.contains("Bearer s3cret") => honest,
            _ => reply(401, &[], ""),
        }
    });
    assert_eq!(validate(&scene, &moved, TOKEN).answer(), scene.expected());
    let other = scene.serve(Habits::default(), |_, request, honest| {
        if request.head.to_lowercase().contains("authorization") {
            reply(500, &[], "a leak")
        } else {
            honest
        }
    });
    let away = store::serve(move |_| reply(307, &[("Location", &other)], ""));
    assert_eq!(validate(&scene, &away, TOKEN).answer(), scene.expected());
    validate(
        &scene,
        &store::serve(|_| reply(308, &[("Location", "/query")], "")),
        &[],
    )
    .refuses("more than 5 times");
}

#[test]
fn see_other_is_followed_to_an_answer_or_to_a_service_that_has_moved() {
    let scene = Scene::friends();
    let data = store::dataset(&scene.turtle);
    let kept = Mutex::new(Vec::new());
    let keeping = store::serve(move |request| {
        let mut kept = kept.lock().unwrap();
        if let Some(rest) = request.head.strip_prefix("GET /answers/") {
            let number: usize = rest.split(' ').next().unwrap().parse().unwrap();
            return Option::take(&mut kept[number]).unwrap();
        }
        assert!(request.head.starts_with("POST /query"), "{}", request.head);
        kept.push(Some(Habits::default().answer(&data, request)));
        reply(
            303,
            &[("Location", &format!("/answers/{}", kept.len() - 1))],
            "",
        )
    });
    assert_eq!(scene.validate(&keeping).answer(), scene.expected());

    for (status, kind) in [(400, "text/plain"), (200, "text/turtle")] {
        let data = store::dataset(&scene.turtle);
        let moved = store::serve(move |request| match &request.head {
            head if head.starts_with("POST /query") => reply(303, &[("Location", "/sparql")], ""),
            head if head.starts_with("GET") => {
                reply(status, &[("Content-Type", kind)], "<a> a <b> .")
            }
            _ => Habits::default().answer(&data, request),
        });
        assert_eq!(scene.validate(&moved).answer(), scene.expected());
    }
}

#[test]
fn headers_are_sent_and_only_a_contact_leaves_the_origin() {
    let scene = Scene::friends();
    let agent = "shape-check/1.0 (data@example.org)";
    let flags = [
        "--header",
        &format!("User-Agent: {agent}"),
        "--header",
        "X-Api-Key:s3cret",
    ];
    let wanting = |has_key: bool| {
        scene.serve(Habits::default(), move |_, request, honest| {
            let agents = request
                .head
                .lines()
                .filter_map(|line| line.strip_prefix("user-agent: "));
            if Vec::from_iter(agents) == [agent]
                && request.head.contains("key: s3cret\r") == has_key
            {
                honest
            } else {
                reply(403, &[], &request.head)
            }
        })
    };
    let other = wanting(false);
    let away = store::serve(move |_| reply(307, &[("Location", &other)], ""));
    for url in [wanting(true), away] {
        assert_eq!(scene.validate_with(&url, &flags).answer(), scene.expected());
    }
    scene
        .validate(&wanting(true))
        .refuses("user-agent: kleene/");

    let echoed = scene.validate_with(&wanting(false), &flags);
    echoed.refuses("x-api-key: …");
    for (header, cause) in [
        ("s3cret", "with a colon"),
        ("Bearer s3cret: x", "one word"),
        ("X-Key: s3cret\r\nHost: x", "control character"),
        ("Content-Length: 0", "cannot be changed"),
    ] {
        let run = scene.validate_with(&wanting(true), &["--header", header]);
        run.refuses(cause);
        assert!(!run.stderr.contains("s3cret"), "{}", run.stderr);
    }
}

#[test]
#[ignore = "needs openssl"]
fn https_checks_the_certificate() {
    let scene = Scene::friends();
    let (key, certificate) = (scene.path("key.pem"), scene.path("certificate.pem"));
    let options = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
    let mut openssl = std::process::Command::new("openssl");
    assert!(
        openssl
            .args(options.split(' '))
            .args(["-keyout", &key, "-out", &certificate])
            .output()
            .unwrap()
            .status
            .success()
    );
    let (chain, key) = (
        vec![CertificateDer::from_pem_file(&certificate).unwrap()],
        PrivateKeyDer::from_pem_file(key),
    );
    #[allow(deprecated, reason = "the client uses ring too")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let builder =
        rustls::ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let config = Arc::new(
        builder
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(chain, key.unwrap())
            .unwrap(),
    );
    let (listener, plain) = (
        std::net::TcpListener::bind("127.0.0.1:0").unwrap(),
        scene.honest(Habits::default()),
    );
    let (url, data) = (
        format!("https://{}/", listener.local_addr().unwrap()),
        store::dataset(&scene.turtle),
    );
    let handle = move |request: &store::Request| match request.head.starts_with("POST /plain") {
        true => reply(307, &[("Location", &plain)], ""),
        false => Habits::default().answer(&data, request),
    };
    std::thread::spawn(move || {
        let handle = Arc::new(handle);
        for stream in listener.incoming().flatten() {
            let connection = rustls::ServerConnection::new(config.clone()).unwrap();
            let (stream, handle) = (rustls::StreamOwned::new(connection, stream), handle.clone());
            // A client that distrusts the certificate hangs up.
            std::thread::spawn(move || store::converse(stream, &*handle));
        }
    });
    let trusting = [("SSL_CERT_FILE", &*certificate)];
    assert_eq!(validate(&scene, &url, &trusting).answer(), scene.expected());
    validate(&scene, &url, &[("SSL_CERT_FILE", "")]).refuses("certificate");
    validate(&scene, &format!("{url}plain"), &trusting).refuses("not secure");
}

#[test]
fn flags_that_do_not_fit_are_refused() {
    let scene = Scene::friends();
    let (url, file) = (scene.honest(Habits::default()), scene.path("data.ttl"));
    let with = |more: &[&str]| scene.run(&[&["validate", "--endpoint", &url], more].concat(), &[]);
    with(&[&file]).refuses("cannot be used with");
    with(&["--ontology", &file]).refuses("cannot be used with");
    with(&["--inference", "rdfs"]).refuses("inference in the store");
    with(&["--graph", "http://example.org/none"])
        .refuses("no graph named <http://example.org/none>");
    with(&["--graph", "no IRI"]).refuses("is not an IRI");
    with(&["--endpoint-strategy", "pull"]).refuses("use auto, push or fetch");
    with(&["--endpoint-connections", "0"]).refuses("from 1 to 16");
    with(&["--focus", "_:b1"]).refuses("a blank node");
    kleene(&["validate", "--endpoint", &url], &[]).refuses("add -s FILE");
    scene.validate(&file).refuses("http:// or https://");
    scene
        .run(&["convert", "--to", "sparql"], &[])
        .refuses("--endpoint");
    scene
        .run(&["convert", "--to", "fragment-sparql"], &[])
        .refuses("--endpoint");
}

#[test]
fn an_empty_default_graph_gets_a_warning() {
    let scene = Scene::new(FRIENDS, "");
    let url = scene.honest(Habits::default());
    for command in ["validate", "compare", "models", "fragment"] {
        let run = scene.run(&[command, "--endpoint", &url], &[]);
        assert!(
            run.status == 0 && run.stderr.contains("is empty; --graph"),
            "{command}: {}",
            run.stderr
        );
    }
}
