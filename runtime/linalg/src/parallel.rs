//! Work on all threads, through rayon.
//!
//! rayon's iterators compile thousands of lines for each closure. Here closures go in as trait objects, so that is
//! done once. Results keep the order of their tasks, and so do not depend on the number of threads.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

pub use rayon::current_num_threads as thread_count;

/// Runs two tasks, side by side if a thread is free.
pub fn join<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    let mut a = Task::new(a);
    let mut b = Task::new(b);
    join_objects(&mut || a.run(|a| a()), &mut || b.run(|b| b()));
    (a.finish(), b.finish())
}

/// Runs `work` on a thread of the pool, from where handing out tasks is far cheaper.
pub fn in_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut task = Task::new(work);
    enter_pool(&mut || task.run(|work| work()));
    task.finish()
}

/// The `work` of each item, as a task of its own.
pub fn map<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    map_in_groups(items, 1, work)
}

/// The same, where a task takes at least `least` items.
pub fn map_in_groups<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    least: usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut tasks = Vec::new();
    for item in items {
        tasks.push(Mutex::new(Task::new(item)));
    }
    halve(0..tasks.len(), least.max(1), &|index| {
        tasks[index].lock().unwrap_or_else(PoisonError::into_inner).run(&work);
    });
    let mut results = Vec::with_capacity(tasks.len());
    for task in tasks {
        results.push(task.into_inner().unwrap_or_else(PoisonError::into_inner).finish());
    }
    results
}

/// Runs `work(k)` for each k below `count`, as a task of its own. It allocates nothing.
pub fn for_each(count: usize, work: impl Fn(usize) + Sync) {
    halve(0..count, 1, &work);
}

/// Merges the `work` of all items, with at least `least` to a task. It allocates nothing.
pub fn reduce<T: Send, R: Copy + Send + Sync>(
    items: &mut [T],
    least: usize,
    empty: R,
    merge: &(dyn Fn(R, R) -> R + Sync),
    work: &(dyn Fn(&mut T) -> R + Sync),
) -> R {
    let half = items.len() / 2;
    if half < least.max(1) {
        return items.iter_mut().map(work).fold(empty, merge);
    }
    let (left, right) = items.split_at_mut(half);
    let (left, right) =
        join(|| reduce(left, least, empty, merge, work), || reduce(right, least, empty, merge, work));
    merge(left, right)
}

/// Sets `out[k] = value(k)`, with at most `stretch` entries to a task. It allocates nothing.
pub fn fill<T: Send>(out: &mut [T], stretch: usize, value: impl Fn(usize) -> T + Sync) {
    fill_from(0, out, stretch.max(1), &value);
}

fn fill_from<T: Send>(first: usize, out: &mut [T], stretch: usize, value: &(impl Fn(usize) -> T + Sync)) {
    if out.len() <= stretch {
        return out.iter_mut().zip(first..).for_each(|(entry, index)| *entry = value(index));
    }
    let half = out.len() / 2;
    let (left, right) = out.split_at_mut(half);
    join_objects(&mut || fill_from(first, left, stretch, value), &mut || {
        fill_from(first + half, right, stretch, value)
    });
}

/// Holds the input and the output that a trait object cannot take or return.
struct Task<T, R> {
    input: Option<T>,
    output: Option<R>,
}

impl<T, R> Task<T, R> {
    fn new(input: T) -> Self {
        Self { input: Some(input), output: None }
    }

    fn run(&mut self, work: impl FnOnce(T) -> R) {
        if let Some(input) = self.input.take() {
            self.output = Some(work(input));
        }
    }

    fn finish(self) -> R {
        self.output.expect("rayon returns once each task has run")
    }
}

#[inline(never)]
fn join_objects(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    rayon::join(a, b);
}

#[inline(never)]
fn enter_pool(work: &mut (dyn FnMut() + Send)) {
    rayon::scope(|_| work());
}

fn halve(indices: Range<usize>, least: usize, work: &(dyn Fn(usize) + Sync)) {
    if indices.len() / 2 < least {
        return indices.for_each(work);
    }
    let middle = indices.start + indices.len() / 2;
    join_objects(&mut || halve(indices.start..middle, least, work), &mut || {
        halve(middle..indices.end, least, work)
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_their_items() {
        for (count, least) in [(0, 1), (1, 1), (7, 0), (1000, 1), (1000, 64)] {
            let squares: Vec<usize> = (0..count).map(|k| k * k).collect();
            assert_eq!(map_in_groups(0..count, least, |k| k * k), squares);
            let mut filled = vec![0; count];
            fill(&mut filled, 3, |k| k * k);
            assert_eq!(filled, squares);
            assert_eq!(reduce(&mut filled, least, 0, &|a, b| a + b, &|square| *square), squares.iter().sum());
        }
        assert_eq!(in_pool(|| join(|| 1, || "two")), (1, "two"));
    }
}
