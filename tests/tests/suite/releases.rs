//! Each folder `release_*` beside this suite is a program written against that release. It guards
//! the promise that such a program keeps working, so it must never be edited.

use boxprune_kernel::hash::Fnv;
use std::path::Path;

const CHECKSUMS: [(&str, u128); 3] = [
    ("release_40c77fc", 0xe5792c059f2afe0ece15c941a82b8fb9),
    ("release_second", 0x6e1b31b898f1d68bc4580fb062e47b40),
    ("release_third", 0xba902675582fc72fa2f6478cf9efcde9),
];

fn checksum(hash: Fnv, path: &Path) -> Fnv {
    let hash = hash.with(path.file_name().unwrap().as_encoded_bytes());
    if path.is_file() {
        // Git may check a text out with other line ends.
        let mut bytes = std::fs::read(path).unwrap();
        bytes.retain(|byte| *byte != b'\r');
        return hash.with(&bytes);
    }
    let mut entries: Vec<_> = path.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries.iter().fold(hash, |hash, entry| checksum(hash, entry))
}

#[test]
fn the_program_of_each_release_is_unchanged() {
    for (folder, expected) in CHECKSUMS {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder);
        assert_eq!(checksum(Fnv::default(), &path).0, expected, "{folder} has been edited");
    }
}
