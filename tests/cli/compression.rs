//! Data that is packed as dumps are.

use crate::harness::Folder;
use std::io::Write;

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 3).unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut encoder =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(1)).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

type Packer = fn(&[u8]) -> Vec<u8>;

const PACKERS: [(&str, Packer); 3] = [("zst", zstd), ("bz2", bzip2), ("xz", xz)];

#[test]
fn each_packing_is_told_by_its_content() {
    let folder = Folder::people();
    for (extension, pack) in PACKERS {
        let packed = pack(folder.read("data.ttl").as_bytes());
        for name in [&format!("data.ttl.{extension}"), "dump"] {
            folder
                .write(name, &packed)
                .check(name)
                .fails_at(&[":bob"])
                .is_quiet();
        }
        folder
            .run_with_input("validate -f json -s shapes.ttl -", &packed)
            .fails_at(&[":bob"]);
        folder
            .write(&format!("{extension}/data.ttl.{extension}"), &packed)
            .check(extension)
            .fails_at(&[":bob"]);
    }
}

/// Parallel packers write one stream for each block.
#[test]
fn streams_that_follow_one_another_are_all_read() {
    let folder = Folder::people();
    let data = folder.read("data.ttl");
    let (first, second) = data.as_bytes().split_at(data.find(":bob").unwrap());
    for (_, pack) in PACKERS {
        folder
            .write("dump", [pack(first), pack(second)].concat())
            .check("dump")
            .fails_at(&[":bob"]);
    }
}

#[test]
fn a_download_that_was_cut_short_is_refused() {
    let folder = Folder::people();
    for (_, pack) in PACKERS {
        let packed = pack(folder.read("data.ttl").as_bytes());
        for length in [12, packed.len() / 2, packed.len() - 1] {
            folder
                .write("dump", &packed[..length])
                .check("dump")
                .refuses("cut short or damaged");
        }
    }
}
