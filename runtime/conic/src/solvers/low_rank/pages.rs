//! Memory for the vectors: aligned to cache lines, and on huge pages where the system has them.
//!
//! Sweeps read all over a large array, and with ordinary pages most reads would also miss the
//! processor's cache of addresses.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

use crate::{Error, ErrorKind, Result};

#[cfg(not(target_family = "wasm"))]
type Memory = memmap2::MmapMut;

#[cfg(not(target_family = "wasm"))]
fn zeroed(bytes: usize) -> std::io::Result<Memory> {
    let map = Memory::map_anon(bytes)?;
    // It is only advice, and ordinary pages serve if it is not taken.
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    Ok(map)
}

/// WebAssembly maps no memory.
#[cfg(target_family = "wasm")]
type Memory = Vec<u64>;

#[cfg(target_family = "wasm")]
fn zeroed(bytes: usize) -> std::io::Result<Memory> {
    let mut words = Vec::new();
    words.try_reserve_exact(bytes / 8)?;
    words.resize(bytes / 8, 0);
    Ok(words)
}

/// Zeroed lines of L numbers.
pub(super) struct Pages<T, const L: usize>(Memory, PhantomData<T>);

impl<T: Pod, const L: usize> Pages<T, L> {
    pub fn new(lines: usize) -> Result<Self> {
        let memory = zeroed(lines * size_of::<[T; L]>()).map_err(|error| {
            Error::new(ErrorKind::TooLarge, format!("no memory for the solution's factor: {error}"))
        })?;
        Ok(Self(memory, PhantomData))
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
