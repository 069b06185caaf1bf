//! The compact form in which a result keeps its plan.

use crate::{Encoding, Error, Plan, Structure, decode};

const SETUPS: u8 = 0;
const LOTS: u8 = 1;
const PLANT_LOTS: u8 = 2;

impl Plan {
    /// The compact form: a tag byte, then the cells item by item, each through its periods.
    ///
    /// Tag 0 is for lots that follow from their setups by [`decode`]: cell `k` is bit `k % 8` of
    /// byte `k / 8`. Tag 1 is for any other plan: each cell is its lot, in 8 little-endian bytes.
    /// Tag 2 is for the plans of plants: each cell is its lot as an unsigned LEB128 number.
    pub fn to_bytes(&self, structure: &Structure) -> Vec<u8> {
        if structure.is_plant() {
            let mut bytes = vec![PLANT_LOTS];
            for &lot in &self.lots {
                leb128::write::unsigned(&mut bytes, lot as u64).expect("a vector takes any bytes");
            }
            bytes
        } else if decode(structure, &self.setups(structure)) == *self {
            let byte = |lots: &[i64]| lots.iter().rev().fold(0, |byte, &lot| byte << 1 | u8::from(lot > 0));
            [SETUPS].into_iter().chain(self.lots.chunks(8).map(byte)).collect()
        } else {
            [LOTS].into_iter().chain(self.lots.iter().flat_map(|lot| lot.to_le_bytes())).collect()
        }
    }

    /// Reads the form of [`to_bytes`](Self::to_bytes).
    pub fn from_bytes(structure: &Structure, bytes: &[u8]) -> Result<Plan, Error> {
        let (items, periods) = (structure.items(), structure.periods());
        let misfit =
            || Error::new(format!("these bytes are no plan for {items} items and {periods} periods"));
        match bytes {
            [SETUPS, bitmap @ ..]
                if !structure.is_plant() && bitmap.len() == (items * periods).div_ceil(8) =>
            {
                let bit = |cell: usize| bitmap[cell / 8] >> (cell % 8) & 1 == 1;
                Ok(decode(
                    structure,
                    &Encoding::from_fn(structure, |item, period| bit(item * periods + period)),
                ))
            }
            [LOTS, lots @ ..] if lots.len() == items * periods * 8 => {
                let lots = lots.as_chunks().0.iter().map(|&lot| i64::from_le_bytes(lot)).collect();
                Ok(Plan { periods, lots })
            }
            [PLANT_LOTS, lots @ ..] => {
                let mut rest = lots;
                let lots = (0..items * periods)
                    .map(|_| leb128::read::unsigned(&mut rest).ok().map(|lot| lot as i64));
                let lots = lots.collect::<Option<_>>().filter(|_| rest.is_empty()).ok_or_else(misfit)?;
                Ok(Plan { periods, lots })
            }
            _ => Err(misfit()),
        }
    }
}
