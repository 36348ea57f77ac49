//! The system's allocator, with shelves on which the host's thread keeps small blocks for reuse.
//!
//! A small fit wants a few hundred blocks over and over. The host shares `malloc` and leaves its
//! free lists long and scattered, so going there each time costs about a tenth of such a fit.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

/// The alignment that `malloc` gives unasked, and that of [`crate::lanes::Lanes`].
const ALIGNMENTS: [usize; 2] = [16, 64];

/// A shelf holds blocks of one power of two, up to this one.
const LARGEST: usize = 1 << 16;

const SIZES: usize = LARGEST.ilog2() as usize + 1;

/// The most blocks on a shelf. Large ones stop earlier, at the bytes of two of the [`LARGEST`].
const SLOTS: usize = 47;

/// Free blocks. A list that ran through them would have to wait for each to reach the cache.
struct Shelf {
    count: Cell<usize>,
    blocks: [Cell<*mut u8>; SLOTS],
}

struct Store {
    open: Cell<bool>,
    shelves: [Shelf; 2 * SIZES],
}

thread_local! {
    static STORE: Store = const {
        const fn empty() -> Shelf {
            Shelf { count: Cell::new(0), blocks: [const { Cell::new(null_mut()) }; SLOTS] }
        }
        Store { open: Cell::new(false), shelves: [const { empty() }; 2 * SIZES] }
    };
}

/// Lets this thread keep blocks, under 2 MB in all. They are never freed, so it should be a thread
/// that lives as long as the process.
pub fn keep_blocks() {
    STORE.with(|store| store.open.set(true));
}

/// The shelf for `layout`, if it is small, and the layout that all blocks of that shelf have.
fn class(layout: Layout) -> Option<(usize, Layout)> {
    let kind = ALIGNMENTS.iter().position(|&most| layout.align() <= most)?;
    let size = layout.size().max(ALIGNMENTS[kind]).next_power_of_two();
    let common = Layout::from_size_align(size, ALIGNMENTS[kind]).ok()?;
    (size <= LARGEST).then_some((kind * SIZES + size.ilog2() as usize, common))
}

pub struct Allocator;

// SAFETY: every block is the system's, with the layout of its class or else its own. A block can
// therefore go back to the system or onto a shelf from any thread. A shelf is used by one thread.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some((at, common)) = class(layout) else { return System.alloc(layout) };
        STORE.with(|store| {
            let Shelf { count, blocks } = &store.shelves[at];
            let Some(left) = count.get().checked_sub(1) else { return System.alloc(common) };
            count.set(left);
            blocks[left].get()
        })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let Some((at, common)) = class(layout) else { return System.dealloc(block, layout) };
        STORE.with(|store| {
            let Shelf { count, blocks } = &store.shelves[at];
            let has_room = store.open.get() && count.get() * common.size() < 2 * LARGEST;
            let Some(slot) = blocks.get(count.get()).filter(|_| has_room) else {
                return System.dealloc(block, common);
            };
            slot.set(block);
            count.set(count.get() + 1);
        });
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if class(layout).is_none() {
            return System.alloc_zeroed(layout);
        }
        let block = self.alloc(layout);
        if !block.is_null() {
            block.write_bytes(0, layout.size());
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let wanted = Layout::from_size_align_unchecked(size, layout.align());
        match (class(layout), class(wanted)) {
            (None, None) => System.realloc(block, layout, size),
            (before, after) if before == after => block,
            _ => {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use std::slice::from_raw_parts;

    fn sizes() -> impl Strategy<Value = usize> {
        (0..18u32, 0..3usize).prop_map(|(power, near)| ((1usize << power) + near - 1).max(1))
    }

    proptest! {
        #[test]
        fn blocks_are_aligned_cleared_and_apart(
            steps in prop::collection::vec((sizes(), sizes(), 0..9u32, 0..12usize), 1..80),
        ) {
            keep_blocks();
            let mut live: Vec<(*mut u8, Layout, u8)> = Vec::new();
            // SAFETY: each block is used within its size, and freed once with its layout.
            unsafe {
                let holds = |block: *mut u8, size, mark| from_raw_parts(block, size) == vec![mark; size];
                for (&(first, size, power, other), mark) in steps.iter().zip(1..) {
                    let layout = Layout::from_size_align(first, 1 << power).unwrap();
                    let block = Allocator.alloc_zeroed(layout);
                    prop_assert!(block.addr() % layout.align() == 0 && holds(block, first, 0));
                    block.write_bytes(mark, first);
                    let block = Allocator.realloc(block, layout, size);
                    prop_assert!(block.addr() % layout.align() == 0 && holds(block, size.min(first), mark));
                    block.write_bytes(mark, size);
                    live.push((block, Layout::from_size_align(size, 1 << power).unwrap(), mark));
                    for (block, layout, mark) in live.drain(other.min(live.len())..) {
                        prop_assert!(holds(block, layout.size(), mark));
                        Allocator.dealloc(block, layout);
                    }
                }
                live.into_iter().for_each(|(block, layout, _)| Allocator.dealloc(block, layout));
            }
        }
    }

    #[test]
    fn only_a_thread_that_asks_keeps_blocks_and_no_more_than_there_is_room_for() {
        let kept = |size: usize| {
            let layout = Layout::from_size_align(size, 8).unwrap();
            // SAFETY: each block is freed once with its layout.
            unsafe {
                let blocks: Vec<_> = (0..500).map(|_| Allocator.alloc(layout)).collect();
                blocks.into_iter().for_each(|block| Allocator.dealloc(block, layout));
            }
            STORE.with(|store| class(layout).map(|(at, _)| store.shelves[at].count.get()))
        };
        let both = || {
            let before = kept(100);
            keep_blocks();
            [before, kept(100), kept(LARGEST - 1), kept(LARGEST + 1)]
        };
        let found = std::thread::scope(|scope| scope.spawn(both).join().unwrap());
        assert_eq!(found, [Some(0), Some(SLOTS), Some(2), None]);
    }
}
