//! The one error type of the crate.

use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use robust_sdp_conic::pipeline::Failure;

pub use robust_sdp_conic::ErrorKind;
/// A `Result` whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure: its [kind](Error::kind), its cause, and the statement at fault where there is one.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<String>,
    attachment: Attachment,
}

/// It never changes, and has no part in comparing errors.
#[derive(Clone, Default)]
struct Attachment(Option<Arc<dyn Any + Send + Sync>>);

impl PartialEq for Attachment {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}

impl Eq for Attachment {}
impl UnwindSafe for Attachment {}
impl RefUnwindSafe for Attachment {}

impl Error {
    /// An error of the given kind.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            place: None,
            attachment: Attachment::default(),
        }))
    }

    /// What went wrong, for programs to match on.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidModel, message)
    }

    pub(crate) fn numerical(message: impl fmt::Display) -> Self {
        robust_sdp_conic::Error::numerical(message).into()
    }

    /// `owner` has no `kind` of this name; lists those that it has.
    pub(crate) fn unknown_name(owner: &str, kind: &str, name: &str, mut known: Vec<&str>) -> Self {
        const MOST_LISTED: usize = 10;
        known.sort_unstable();
        known.dedup();
        let listed: Vec<_> = known.iter().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
        let listed = if listed.is_empty() { "none".to_owned() } else { listed.join(", ") };
        let more = if known.len() > MOST_LISTED { " and more" } else { "" };
        Self::invalid(format!("{owner} has no {kind} `{name}`; it has {listed}{more}"))
    }

    /// Adds data for the caller, whose type belongs to a layer above this one.
    pub(crate) fn with_attachment(mut self, data: impl Any + Send + Sync) -> Self {
        self.0.attachment = Attachment(Some(Arc::new(data)));
        self
    }

    pub(crate) fn attachment<T: Any>(&self) -> Option<&T> {
        self.0.attachment.0.as_ref()?.downcast_ref()
    }

    /// Names the place, unless a more exact one is already known.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        let place = place.to_string();
        if self.0.place.is_none() && !place.is_empty() {
            self.0.place = Some(place);
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        match &self.0.place {
            Some(place) => write!(f, "\n  in {place}"),
            None => Ok(()),
        }
    }
}

// `main` and `unwrap` print errors with `Debug`, so it is as readable as `Display`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorKind::Io, error.to_string())
    }
}

#[doc(hidden)]
impl From<robust_sdp_conic::Error> for Error {
    fn from(error: robust_sdp_conic::Error) -> Self {
        Self::new(error.kind(), error.to_string())
    }
}

#[doc(hidden)]
impl From<Error> for robust_sdp_conic::Error {
    fn from(error: Error) -> Self {
        Self::new(error.kind(), error.to_string())
    }
}

#[doc(hidden)]
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        robust_sdp_conic::Error::from(failure).into()
    }
}

#[doc(hidden)]
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        robust_sdp_conic::Error::from(error).into()
    }
}
