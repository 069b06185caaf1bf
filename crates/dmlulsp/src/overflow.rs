//! The bound by which no encoding's cost or quantity overflows.

use cacm_text::quoted;

use crate::{Error, ErrorKind, Instance};

const MOST: i128 = 1 << 62;

impl Instance {
    /// Refuses an instance in which some plan could overflow. The error is that of an item.
    pub(crate) fn check_overflow(&self) -> Result<(), (usize, Error)> {
        let Some(item) = self.first_overflow() else { return Ok(()) };
        let cause = format!(
            "with item {} a plan's cost or quantity could overflow 62 bits; use larger units, \
             or costs and quantities with fewer decimals",
            quoted(self.item_name(item))
        );
        Err((item, Error::new(cause).of_kind(ErrorKind::Overflow)))
    }

    /// At worst, every unit is held from its item's first demand until lot-for-lot would need it.
    fn first_overflow(&self) -> Option<usize> {
        let structure = &self.structure;
        let periods = structure.periods() as i128;
        // For each item: its total demand, and the sum of the periods in which the units are due.
        let mut totals: Vec<(i128, i128)> = Vec::with_capacity(structure.items());
        let mut worst: i128 = 0;
        (0..structure.items()).find(|&item| {
            let (mut units, mut due) = (0, 0);
            for (period, &demand) in structure.demand(item).iter().enumerate() {
                units += i128::from(demand);
                due += i128::from(demand) * period as i128;
            }
            for parent in structure.parents(item) {
                let (quantity, (made, made_due)) = (i128::from(parent.quantity), totals[parent.item]);
                if units > MOST || quantity * made > MOST {
                    return true;
                }
                units += quantity * made;
                due += quantity * (made_due - made * structure.lead_time(item) as i128);
            }
            if units * periods > MOST {
                return true;
            }
            totals.push((units, due));
            if structure.is_plant() {
                return self.worst_on_plant(item, units).is_none_or(|cost| {
                    worst += cost;
                    worst > MOST
                });
            }
            let held = due - units * structure.first_demand(item) as i128;
            worst += held * i128::from(self.holding[item].units());
            worst += periods * i128::from(self.setup[item].units());
            worst > MOST
        })
    }

    /// The most that an item of a plant can cost: all its units are made, and with its stock and receipts
    /// are held throughout, and all its time is overtime. `None` if that or a load could overflow.
    fn worst_on_plant(&self, item: usize, made: i128) -> Option<i128> {
        let (structure, periods) = (&self.structure, self.structure.periods() as i128);
        let fitting = |figure: i128| (figure <= MOST).then_some(figure);
        let receipts: i128 = structure.supplies[item].receipts.iter().copied().map(i128::from).sum();
        let held = fitting((made + receipts + i128::from(structure.stock(item))) * periods)?;
        let mut cost = fitting(held * i128::from(self.holding[item].units()))?;
        cost += periods * i128::from(self.setup[item].units());
        if let Some(number) = structure.resource(item) {
            let resource = &self.resources[number];
            let ticks = made * i128::from(self.unit_time(item)) + periods * i128::from(self.setup_time(item));
            // Loads add up over the resource's items, and free time over the periods.
            fitting(fitting(ticks)? * structure.items_on(number).len() as i128)?;
            fitting(resource.capacity.iter().copied().map(i128::from).sum())?;
            cost += ticks * i128::from(resource.overtime_cost.units());
        }
        fitting(cost)
    }
}
