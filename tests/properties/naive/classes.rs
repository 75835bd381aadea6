//! The classes of a schema, from its signed walks.

use crate::syntax::*;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Classes {
    pub recursive: bool,
    pub stratified: bool,
    pub odd_cycle: bool,
    pub consistent: bool,
}

impl Classes {
    pub fn of(schema: &Schema) -> Classes {
        let edges = |from: usize| names_in(schema, &schema.definitions[from].body);
        let (mut recursive, mut stratified, mut odd_cycle) = (false, true, false);
        for start in schema.indexes().filter(|&index| schema.is_name(index)) {
            // The end of a walk, its parity, and whether it has a negative edge.
            let mut stack =
                Vec::from_iter(edges(start).into_iter().map(|(to, sign)| (to, sign, sign)));
            let mut seen = BTreeSet::new();
            while let Some(walk @ (end, odd, negative)) = stack.pop() {
                if seen.insert(walk) {
                    stack.extend(
                        edges(end)
                            .into_iter()
                            .map(|(to, sign)| (to, odd ^ sign, negative | sign)),
                    );
                    recursive |= end == start;
                    stratified &= !(end == start && negative);
                    odd_cycle |= end == start && odd;
                }
            }
        }
        let consistent =
            (0..1 << schema.definitions.len()).any(|colours| is_colouring(schema, colours));
        Classes {
            recursive,
            stratified,
            odd_cycle,
            consistent,
        }
    }
}

fn is_colouring(schema: &Schema, colours: usize) -> bool {
    let colour = |index: usize| colours >> index & 1 == 1;
    let agrees = |shape: &Shape, own: bool| {
        let mut names = names_in(schema, shape).into_iter();
        names.all(|(to, negative)| {
            !schema.reaches_cycle(&Shape::Ref(to)) || colour(to) == own ^ negative
        })
    };
    let mut names = schema.indexes().filter(|&index| schema.is_name(index));
    names.all(|index| agrees(&schema.definitions[index].body, colour(index)))
        && schema
            .targets
            .iter()
            .all(|(selector, shape)| agrees(selector, false) && agrees(shape, true))
}

fn names_in(schema: &Schema, shape: &Shape) -> Vec<(usize, bool)> {
    let unfold = |(index, negative): (usize, bool)| {
        let is_name = schema.is_name(index);
        let names = if is_name {
            vec![(index, false)]
        } else {
            names_in(schema, &schema.definitions[index].body)
        };
        names
            .into_iter()
            .map(move |(name, sign)| (name, sign ^ negative))
    };
    shape.references().into_iter().flat_map(unfold).collect()
}
