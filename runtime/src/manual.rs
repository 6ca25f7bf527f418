//! The manual. These modules hold no code, and exist only in the documentation.

macro_rules! pages {
    ($($name:ident $path:literal)*) => {$(
        #[doc = robust_sdp_macros::manual_page!($path)]
        pub mod $name {}
    )*};
}

pages! {
    architecture "docs/architecture.md"
    blas "docs/blas.md"
    command "docs/command.md"
    extending "docs/extending.md"
    formats "docs/formats.md"
    functions "docs/functions.md"
    glossary "docs/glossary.md"
    integers "docs/integers.md"
    language "docs/language.md"
    limits "docs/limits.md"
    mathematics "docs/mathematics.md"
    maxcut "docs/maxcut.md"
    migrating "docs/migrating.md"
    performance "docs/performance.md"
    seeing "docs/seeing.md"
    sets "docs/sets.md"
    solving "docs/solving.md"
    tutorial "docs/tutorial.md"
    uncertainty "docs/uncertainty.md"
}
