//! Memory for the vectors: aligned to cache lines, and on huge pages where the system has them.
//!
//! Sweeps read all over a large array, and with ordinary pages most reads would also miss the
//! processor's cache of addresses.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::{Error, ErrorKind, Result};

/// Zeroed lines of L numbers.
pub(super) struct Pages<T, const L: usize>(MmapMut, PhantomData<T>);

impl<T: Pod, const L: usize> Pages<T, L> {
    pub fn new(lines: usize) -> Result<Self> {
        let map = MmapMut::map_anon(lines * size_of::<[T; L]>()).map_err(|error| {
            Error::new(ErrorKind::TooLarge, format!("no memory for the solution's factor: {error}"))
        })?;
        // It is only advice, and ordinary pages serve if it is not taken.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self(map, PhantomData))
    }
}

impl<T: Pod, const L: usize> Deref for Pages<T, L> {
    type Target = [[T; L]];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        bytemuck::cast_slice(&self.0).as_chunks().0
    }
}

impl<T: Pod, const L: usize> DerefMut for Pages<T, L> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        bytemuck::cast_slice_mut(&mut self.0).as_chunks_mut().0
    }
}
