//! The system's allocator, asked only for plain blocks.
//!
//! glibc hands out small blocks from a quick cache, but not if they are to be aligned, cleared or
//! resized. A small fit wants hundreds of those, and is about 3% faster this way.

use std::alloc::{GlobalAlloc, Layout, System};

/// The alignment that `malloc` gives unasked.
const PLAIN: usize = 16;

/// Larger blocks are left to the system, which can clear and resize them without touching them.
const SMALL: usize = 1_024;

pub struct Allocator;

/// A plain block with room to move up to the alignment of `layout`, if that is needed and the
/// distance fits in a byte.
fn padded(layout: Layout) -> Option<Layout> {
    let wanted = (PLAIN + 1..=128).contains(&layout.align());
    wanted.then(|| Layout::from_size_align(layout.size() + layout.align(), PLAIN).ok())?
}

// SAFETY: a padded block is moved up by 1 to `align` bytes, so it is aligned and has its full size.
// The byte before it lies in the padding and holds the distance, and `padded` gives the same answer
// when the block is freed. All other blocks are the system's own.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(padded) = padded(layout) else { return System.alloc(layout) };
        let start = System.alloc(padded);
        if start.is_null() {
            return start;
        }
        let distance = layout.align() - start.addr() % layout.align();
        start.add(distance - 1).write(distance as u8);
        start.add(distance)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match padded(layout) {
            Some(padded) => System.dealloc(block.sub(block.sub(1).read().into()), padded),
            None => System.dealloc(block, layout),
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if layout.size() > SMALL && padded(layout).is_none() {
            return System.alloc_zeroed(layout);
        }
        // Without the barrier the compiler would turn this back into `calloc`.
        let block = std::hint::black_box(self.alloc(layout));
        if !block.is_null() {
            block.write_bytes(0, layout.size());
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if size > SMALL && layout.align() <= PLAIN {
            return System.realloc(block, layout, size);
        }
        let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
        if !moved.is_null() {
            moved.copy_from_nonoverlapping(block, size.min(layout.size()));
            self.dealloc(block, layout);
        }
        moved
    }
}
