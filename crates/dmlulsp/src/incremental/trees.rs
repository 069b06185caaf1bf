//! A shortcut for one move of an item whose components, and theirs, form a small tree.
//!
//! Each item of such a tree is reached on one path, so it gets one move and nothing has to be added
//! up. The tree is listed in advance, parents first, and one loop runs through all of it. Where a
//! move stops, the items below get a move from a period to itself, which changes nothing. That is
//! cheaper than a branch which the processor cannot predict.

use std::ops::Range;

use super::Decoded;
use super::moves::{Arc, Bom, Changes, Move};
use super::starts::Starts;

/// The most items in a tree.
const SIZE: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Trees {
    /// By item, its tree's nodes. `None` if an item below it is reached twice, or if there are too many.
    ranges: Vec<Option<Range<u32>>>,
    nodes: Vec<Node>,
    /// The moves of the tree at hand: the root's, and then each node's.
    moves: Box<[Move; SIZE]>,
}

/// An item below the root: the arc that leads to it, and where its parent stands among the moves.
#[derive(Clone, Copy, Debug)]
struct Node {
    arc: u32,
    parent: u32,
}

pub(super) struct Tree<'a> {
    root: usize,
    nodes: &'a [Node],
    moves: &'a mut [Move; SIZE],
}

impl Trees {
    pub(super) fn new(bom: &Bom) -> Trees {
        let count = if bom.periods <= 64 { bom.items.len() } else { 0 };
        let moves = Box::new([Move::default(); SIZE]);
        let mut trees = Trees { ranges: vec![None; count], nodes: Vec::new(), moves };
        let mut reached_from = vec![usize::MAX; count];
        for root in (0..count).rev() {
            let start = trees.nodes.len();
            if trees.list(bom, root, &mut reached_from) {
                trees.ranges[root] = Some(start as u32..trees.nodes.len() as u32);
            } else {
                trees.nodes.truncate(start);
            }
        }
        trees
    }

    /// Appends the items below a root, level by level. False if they are no small tree.
    fn list(&mut self, bom: &Bom, root: usize, reached_from: &mut [usize]) -> bool {
        let (start, mut item, mut parent) = (self.nodes.len(), root, 0);
        loop {
            for arc in bom.items[item].arcs.clone() {
                let component = bom.arcs[arc].item as usize;
                let again = std::mem::replace(&mut reached_from[component], root) == root;
                if again || self.ranges[component].is_none() || self.nodes.len() - start + 1 == SIZE {
                    return false;
                }
                self.nodes.push(Node { arc: arc as u32, parent });
            }
            let Some(next) = self.nodes.get(start + parent as usize) else { return true };
            (item, parent) = (bom.arcs[next.arc as usize].item as usize, parent + 1);
        }
    }

    #[inline(always)]
    pub(super) fn below(&mut self, root: usize) -> Option<Tree<'_>> {
        let Range { start, end } = self.ranges[root].clone()?;
        Some(Tree { root, nodes: &self.nodes[start as usize..end as usize], moves: &mut self.moves })
    }
}

impl Tree<'_> {
    /// Adds up what a move of the root's lots would cost each agent.
    #[inline(always)]
    pub(super) fn price(self, root: Move, bom: &Bom, starts: &Starts, now: &Decoded, changes: &mut Changes) {
        let (changes, lots, periods) = (changes.as_mut_slice(), &now.lots[..], bom.periods);
        let more_setups = |item: usize, Move { earlier, later, units }| {
            let (gaining, losing) = (lots[item * periods + earlier], lots[item * periods + later]);
            let after = i64::from(gaining + units != 0) + i64::from(losing != units);
            (after - i64::from(gaining != 0) - i64::from(losing != 0)) * i64::from(earlier != later)
        };
        bom.items[self.root].costs.charge(changes, root.unit_periods(), more_setups(self.root, root));
        self.walk(root, bom, starts, |arc, _, moved, stock| {
            arc.costs.charge(changes, stock, more_setups(arc.item as usize, moved));
        });
    }

    /// Makes a move of the root's lots.
    #[inline(always)]
    pub(super) fn commit(self, root: Move, bom: &Bom, starts: &Starts, decoded: &mut Decoded) {
        let mut cells = decoded.cells_mut(1);
        cells.move_lots(self.root, root);
        self.walk(root, bom, starts, |arc, demand, moved, _| {
            cells.move_demand(arc.item as usize, demand);
            cells.move_lots(arc.item as usize, moved);
        });
    }

    /// Shows each item below the root with the move of its demand, that of its lots, and its change of stock.
    #[inline(always)]
    fn walk(self, root: Move, bom: &Bom, starts: &Starts, mut visit: impl FnMut(&Arc, Move, Move, i64)) {
        let (arcs, starts) = (&bom.arcs[..], starts.view(1));
        self.moves[0] = root;
        for (node, position) in self.nodes.iter().zip(1..) {
            let arc = &arcs[node.arc as usize];
            let demand = self.moves[node.parent as usize % SIZE].demand_for(arc);
            let (moved, stock) = demand.served(arc.item as usize, starts);
            self.moves[position % SIZE] = moved;
            visit(arc, demand, moved, stock);
        }
    }
}
