//! The README and the manual as rustdoc pages. Their links name files, which rustdoc does not publish.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The file at `path` from the repository's root, with its links turned to the modules of `robust_sdp::manual`.
pub fn page(path: &str) -> io::Result<String> {
    // The package has links to the README and the manual, which a checkout on Windows may lack.
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let root = if package.join("docs").is_dir() { package } else { package.join("..") };
    let file = root.join(path);
    let folder = file.parent().unwrap_or(&root);
    with_links(&fs::read_to_string(&file)?, |image| fs::read(folder.join(image)))
}

fn with_links(text: &str, read_image: impl Fn(&str) -> io::Result<Vec<u8>>) -> io::Result<String> {
    let mut pieces = text.split("](");
    let mut page = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (link, rest) = piece.split_at(piece.find(')').unwrap_or(0));
        let (file, anchor) = link.split_at(link.find('#').unwrap_or(link.len()));
        let name = Path::new(file).file_stem().unwrap_or_default().display();
        page += "](";
        page += &match file {
            _ if link.contains("://") => link.to_owned(),
            _ if file.ends_with("README.md") => format!("crate{anchor}"),
            _ if file.ends_with(".md") => format!("crate::manual::{name}{anchor}"),
            _ if file.ends_with(".svg") => data_url(&read_image(file)?),
            _ => link.to_owned(),
        };
        page += rest;
    }
    Ok(page)
}

fn data_url(svg: &[u8]) -> String {
    let mut url = "data:image/svg+xml,".to_owned();
    for byte in svg {
        let _ = write!(url, "%{byte:02x}");
    }
    url
}

#[cfg(test)]
mod tests {
    #[test]
    fn links_to_pages_and_images_are_turned_and_all_else_stays() {
        let turned = |text: &str| super::with_links(text, |_| Ok(b"<a>".to_vec())).unwrap();
        assert_eq!(
            turned("[a](docs/sets.md#balls), [b](../README.md) ![c](images/c.svg)"),
            "[a](crate::manual::sets#balls), [b](crate) ![c](data:image/svg+xml,%3c%61%3e)"
        );
        let other = "[a](#here) [b](https://example.com/b.md) f[0](x) [c](";
        assert_eq!(turned(other), other);
    }
}
