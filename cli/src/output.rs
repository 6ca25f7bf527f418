//! Writing to the terminal and to files, without panics and without half-written files.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use robust_sdp::{Error, ErrorKind, Result};

/// Held for as long as a draft file exists.
static DRAFTING: Mutex<()> = Mutex::new(());

/// Ends the process from any thread. A file that is being replaced is finished first.
pub fn exit_without_draft(code: u8) -> ! {
    let _no_draft = DRAFTING.lock();
    std::process::exit(code.into())
}

/// Prints to standard output. A reader that has left, such as `head`, is no failure.
pub fn print(report: impl Display) -> Result<()> {
    let mut output = io::stdout().lock();
    match writeln!(output, "{report}").and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(cannot_write("standard output", error))
        }
        _ => Ok(()),
    }
}

/// Prints to standard error. If that fails, there is nowhere left to say so.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn cannot_write(place: impl Display, cause: impl Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write {place}: {cause}"))
}

/// The path with links followed, whether or not the file exists yet.
fn resolved(path: &Path) -> Option<PathBuf> {
    let by_folder =
        || Some(fs::canonicalize(std::path::absolute(path).ok()?.parent()?).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(by_folder)
}

/// A file that is written whole or not at all.
pub struct OutputFile {
    /// The path as the user gave it.
    name: PathBuf,
    /// The path with links followed, so that a link keeps pointing at the result.
    target: PathBuf,
    /// Filled and then renamed. Pipes and devices cannot be replaced, and have none.
    draft: Option<PathBuf>,
}

impl OutputFile {
    /// Checks now that `path` can be written, so that a long solve is not lost to a typing mistake.
    pub fn prepare(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let refuse = |cause: &dyn Display| Err(cannot_write(path.display(), cause));
        let target = resolved(path).unwrap_or_else(|| path.to_owned());
        let draft = match fs::metadata(path) {
            Ok(existing) if existing.is_dir() => return refuse(&"it is a directory"),
            Ok(existing) if !existing.is_file() => None,
            Ok(existing) if existing.permissions().readonly() => return refuse(&"it is read-only"),
            _ if inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == target)) => {
                return refuse(&"it is the input file");
            }
            _ => Some(target.with_added_extension(format!("{}.tmp", std::process::id()))),
        };
        if let Some(draft) = &draft
            && let Err(error) = File::create_new(draft).and_then(|_| fs::remove_file(draft))
        {
            return refuse(&error);
        }
        Ok(Self { name: path.to_owned(), target, draft })
    }

    /// Refuses a file that would replace `other`.
    pub fn ensure_apart(&self, other: &Self) -> Result<()> {
        match self.draft.is_some() && self.target == other.target {
            true => Err(cannot_write(self.name.display(), "it is given for two outputs")),
            false => Ok(()),
        }
    }

    pub fn write(&self, contents: &str) -> Result<()> {
        let written = match &self.draft {
            Some(draft) => self.replace(draft, contents),
            None => fs::write(&self.name, contents),
        };
        written.map_err(|error| cannot_write(self.name.display(), error))
    }

    fn replace(&self, draft: &Path, contents: &str) -> io::Result<()> {
        let _drafting = DRAFTING.lock();
        let mut file = File::create_new(draft)?;
        let fill = || {
            if let Ok(existing) = fs::metadata(&self.target) {
                file.set_permissions(existing.permissions())?;
            }
            file.write_all(contents.as_bytes())?;
            file.sync_all()?;
            drop(file);
            fs::rename(draft, &self.target)
        };
        // The first failure is the one to report.
        fill().inspect_err(|_| drop(fs::remove_file(draft)))
    }
}
