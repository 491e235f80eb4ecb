//! Fitch's count on any tree. A node takes the states that the most of its children have (Hartigan
//! 1973).

use fearless_simd::{prelude::*, u64x8};

use super::kernel::Kernel;
use crate::Tree;
use crate::hardware::simd::with_simd;

/// The changes at the sites of `kernel`. Leaf k of `tree` is its leaf `taxa[k]`.
pub(super) fn length(kernel: &Kernel, tree: &Tree, taxa: &[usize]) -> u64 {
    with_simd!(simd => count(simd, kernel, tree, taxa))
}

#[inline(always)]
fn count<S: Simd>(simd: S, kernel: &Kernel, tree: &Tree, taxa: &[usize]) -> u64 {
    let (states, none) = (kernel.states, u64x8::splat(simd, 0));
    let (mut sets, mut digits, mut changes) =
        (vec![none; states * tree.node_count()], Vec::new(), none);
    for block in 0..kernel.stride / states {
        for (sets, &taxon) in sets.chunks_mut(states).zip(taxa) {
            for (set, plane) in sets.iter_mut().zip(&kernel.leaf(taxon)[block * states..]) {
                *set = plane.load(simd);
            }
        }
        for node in tree.inner() {
            let children = tree.children_of(node);
            // For each state, the number of children that lack it, in binary.
            let width = children.len().ilog2() as usize + 1;
            digits.clear();
            digits.resize(states * width, none);
            for (state, digits) in digits.chunks_mut(width).enumerate() {
                for child in children {
                    let mut carry = !sets[child * states + state];
                    for digit in digits.iter_mut() {
                        (*digit, carry) = (*digit ^ carry, *digit & carry);
                    }
                }
            }
            // From the highest digit down, only the states with the least number stay.
            let own = &mut sets[node * states..][..states];
            own.fill(!none);
            for place in (0..width).rev() {
                let mut has_zero = none;
                for (state, set) in own.iter().enumerate() {
                    has_zero |= *set & !digits[state * width + place];
                }
                for (state, set) in own.iter_mut().enumerate() {
                    *set &= !(has_zero & digits[state * width + place]);
                }
                changes += kernel.weigh(simd, !has_zero, block) << place as u32;
            }
        }
    }
    changes.reduce_sum()
}
