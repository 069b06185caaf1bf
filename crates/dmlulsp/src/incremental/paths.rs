//! A shortcut for moves that have few paths down the bill of materials.
//!
//! Stock is linear in the moves, so each path can be followed by itself. An item's paths are listed in
//! advance as a tree, parents first, and one loop runs through all of it. Where a move stops, the
//! items below get a move from a period to itself, which changes nothing. That is cheaper than a
//! branch which the processor cannot predict.
//!
//! Setups are not linear: two moves may each take half of a lot. So where moves can meet, they are
//! made one after another, each counting the lots that it opens and closes, and then taken back.

use std::ops::Range;

use super::Decoded;
use super::moves::{Bom, Item, Move};
use crate::Cost;

/// The most paths that one trial follows, those of length 0 included.
pub(super) const MOST_PATHS: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Paths {
    trees: Vec<Tree>,
    nodes: Vec<Node>,
    /// The moves along the tree at hand: the root's, and then each node's.
    moves: Box<[Move; MOST_PATHS]>,
    /// The moves to take back, each as the two cells and the units.
    made: Box<[(usize, usize, i64); MOST_PATHS]>,
}

/// The paths from one item.
#[derive(Clone, Debug)]
struct Tree {
    nodes: Range<u32>,
    /// How many there are, or more than [`MOST_PATHS`] if they are not listed.
    count: u32,
    /// Whether two of them end at the same item.
    meet: bool,
}

const UNLISTED: Tree = Tree { nodes: 0..0, count: MOST_PATHS as u32 + 1, meet: true };

/// The end of a path: its last arc, and where the path without that arc stands among the moves.
#[derive(Clone, Copy, Debug)]
struct Node {
    arc: u32,
    parent: u32,
}

impl Paths {
    pub(super) fn new(bom: &Bom) -> Paths {
        let mut paths = Paths {
            trees: vec![UNLISTED; bom.items.len()],
            nodes: Vec::new(),
            moves: Box::new([Move::default(); MOST_PATHS]),
            made: Box::new([(0, 0, 0); MOST_PATHS]),
        };
        if bom.periods <= 64 {
            let mut reached_from = vec![usize::MAX; bom.items.len()];
            (0..bom.items.len()).rev().for_each(|root| paths.list(bom, root, &mut reached_from));
        }
        paths
    }

    /// Lists an item's paths level by level, unless they are too many or most of them meet.
    fn list(&mut self, bom: &Bom, root: usize, reached_from: &mut [usize]) {
        let below = bom.arcs_of(root).iter().map(|arc| self.count(arc.component.number()));
        let count = 1 + below.sum::<usize>();
        if count > MOST_PATHS {
            return;
        }
        let (start, mut repeats) = (self.nodes.len(), 0);
        for parent in 0..count {
            let end_of = |node: Node| bom.arcs[node.arc as usize].component.number();
            let item = if parent == 0 { root } else { end_of(self.nodes[start + parent - 1]) };
            repeats += usize::from(std::mem::replace(&mut reached_from[item], root) == root);
            self.nodes.extend(bom.items[item].1.clone().map(|arc| Node { arc, parent: parent as u32 }));
        }
        if 2 * repeats > count {
            return self.nodes.truncate(start);
        }
        let nodes = start as u32..self.nodes.len() as u32;
        self.trees[root] = Tree { nodes, count: count as u32, meet: repeats > 0 };
    }

    /// How many paths an item has, or more than [`MOST_PATHS`] if they are not listed.
    #[inline(always)]
    pub(super) fn count(&self, item: usize) -> usize {
        self.trees[item].count as usize
    }

    /// The item at the end of each listed path from a root, the root included.
    pub(super) fn items(&self, root: usize, bom: &Bom) -> impl Iterator<Item = usize> {
        let nodes = self.trees[root].slice(&self.nodes).iter();
        nodes.map(|node| bom.arcs[node.arc as usize].component.number()).chain([root])
    }

    /// Whether an item's paths are listed, and each ends at another item.
    #[inline(always)]
    pub(super) fn never_meet(&self, item: usize) -> bool {
        !self.trees[item].meet
    }

    /// Adds up what one move of an item whose paths [never meet](Self::never_meet) would cost each
    /// agent. Its units must be above 0.
    #[inline(always)]
    pub(super) fn price_one(
        &mut self,
        root: usize,
        moved: Move,
        bom: &Bom,
        now: &Decoded,
        changes: &mut [Cost],
    ) {
        let (lots, periods) = (&now.lots[..], bom.periods);
        let mut charge = |item: &Item, Move { from, to, units }, stock| {
            let row = item.number() * periods;
            let (opens, closes) = (lots[row + to] == 0, (lots[row + from] == units) & (from != to));
            item.charge(changes, stock, i64::from(opens) - i64::from(closes));
        };
        charge(&bom.items[root].0, moved, moved.more_stock());
        let nodes = self.trees[root].slice(&self.nodes);
        walk(
            nodes,
            &mut self.moves,
            moved,
            bom,
            now.encoding.words(),
            #[inline(always)]
            |item, _, moved, stock| {
                charge(item, moved, stock);
            },
        );
    }

    /// Adds up what moves with no more than [`MOST_PATHS`] paths in all would cost each agent.
    #[inline(always)]
    pub(super) fn price(
        &mut self,
        roots: &[(usize, Move)],
        bom: &Bom,
        now: &mut Decoded,
        changes: &mut [Cost],
    ) {
        let (lots, bits, periods) = (&mut now.lots[..], now.encoding.words(), bom.periods);
        let (made, mut count) = (&mut *self.made, 0);
        let mut make = inlined(
            #[inline(always)]
            |item: &Item, Move { from, to, units }, stock| {
                let (from, to) = (item.number() * periods + from, item.number() * periods + to);
                let mut add = |cell: usize, more: i64| {
                    let before = lots[cell];
                    lots[cell] = before.wrapping_add(more);
                    i64::from(before == 0) - i64::from(lots[cell] == 0)
                };
                item.charge(changes, stock, add(to, units) + add(from, -units));
                made[count % MOST_PATHS] = (from, to, units);
                count += 1;
            },
        );
        for &(root, moved) in roots {
            make(&bom.items[root].0, moved, moved.more_stock());
            let nodes = self.trees[root].slice(&self.nodes);
            walk(
                nodes,
                &mut self.moves,
                moved,
                bom,
                bits,
                #[inline(always)]
                |item, _, moved, stock| make(item, moved, stock),
            );
        }
        for &(from, to, units) in &made[..count] {
            lots[from] = lots[from].wrapping_add(units);
            lots[to] = lots[to].wrapping_sub(units);
        }
    }

    /// The move that [`price_one`](Self::price_one) was last given.
    #[inline(always)]
    pub(super) fn last_move(&self) -> Move {
        self.moves[0]
    }

    /// Makes a move of an item whose paths are listed. The encoding must have its new bits.
    #[inline(always)]
    pub(super) fn commit(&mut self, root: usize, moved: Move, bom: &Bom, decoded: &mut Decoded) {
        let mut cells = decoded.cells_mut(1);
        cells.move_lots(root, moved);
        let nodes = self.trees[root].slice(&self.nodes);
        walk(
            nodes,
            &mut self.moves,
            moved,
            bom,
            cells.bits,
            #[inline(always)]
            |item, demand, moved, _| {
                cells.move_demand(item.number(), demand);
                cells.move_lots(item.number(), moved);
            },
        );
    }
}

/// Returns its argument. A closure can only be given an attribute where it is an argument.
#[inline(always)]
fn inlined<F: FnMut(&Item, Move, i64)>(closure: F) -> F {
    closure
}

impl Tree {
    #[inline(always)]
    fn slice<'a>(&self, nodes: &'a [Node]) -> &'a [Node] {
        &nodes[self.nodes.start as usize..self.nodes.end as usize]
    }
}

/// Shows the item at the end of each path with the move of its demand, the move of its lots, and its
/// change of stock.
#[inline(always)]
fn walk(
    nodes: &[Node],
    moves: &mut [Move; MOST_PATHS],
    root: Move,
    bom: &Bom,
    bits: &[u64],
    mut visit: impl FnMut(&Item, Move, Move, i64),
) {
    let arcs = &bom.arcs[..];
    moves[0] = root;
    for (index, node) in nodes.iter().enumerate() {
        let arc = &arcs[node.arc as usize];
        let demand = moves[node.parent as usize % MOST_PATHS].demand_for(arc);
        let (moved, stock) = demand.served(&arc.component, 1, bits);
        moves[(index + 1) % MOST_PATHS] = moved;
        visit(&arc.component, demand, moved, stock);
    }
}
