//! Credentials, redirects, TLS and the flags.

use crate::harness::*;
use crate::store::{self, Habits};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use std::sync::Arc;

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
        for stream in listener.incoming().flatten() {
            let connection = rustls::ServerConnection::new(config.clone()).unwrap();
            // A client that distrusts the certificate hangs up.
            let _ = store::converse(rustls::StreamOwned::new(connection, stream), &handle);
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
