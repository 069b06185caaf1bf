//! Two ways to an optimum that share nothing with the search.

use std::ffi::{CString, c_char, c_int, c_void};
use std::path::Path;

use dmlulsp::{Cost, Instance, Plan, check};
use highs::{ColProblem, HighsModelStatus, Model};

/// Which lots of an item are tried.
#[derive(Clone, Copy, PartialEq)]
pub enum Lots {
    /// Every whole quantity that meets the demand and leaves nothing over.
    Any,
    /// Lots that are made, in any period, when the stock is out, and cover whole periods.
    WholePeriods,
}

/// The least cost that the checker gives any of the plans.
pub fn exhaustive(instance: &Instance, lots: Lots) -> Cost {
    let mut plan = Plan::empty(instance.structure());
    Exhaustive { instance, lots }.item(&mut plan, 0).expect("the instance is feasible")
}

struct Exhaustive<'a> {
    instance: &'a Instance,
    lots: Lots,
}

impl Exhaustive<'_> {
    fn item(&self, plan: &mut Plan, item: usize) -> Option<Cost> {
        let structure = self.instance.structure();
        if item == structure.items() {
            let verdict = check(self.instance, plan);
            return verdict.is_feasible().then(|| verdict.total());
        }
        let mut demand = structure.demand(item).to_vec();
        for parent in structure.parents(item) {
            for (period, &lot) in plan.lots(parent.item).iter().enumerate().filter(|(_, lot)| **lot > 0) {
                demand[period.checked_sub(structure.lead_time(item))?] += parent.quantity * lot;
            }
        }
        self.period(plan, item, &demand, 0)
    }

    /// `demand` is that of the periods still to plan.
    fn period(&self, plan: &mut Plan, item: usize, demand: &[i64], stock: i64) -> Option<Cost> {
        let Some((&now, later)) = demand.split_first() else { return self.item(plan, item + 1) };
        let period = self.instance.structure().periods() - demand.len();
        let covers = |lot: i64| (0..=demand.len()).any(|end| demand[..end].iter().sum::<i64>() == lot);
        let tried = |&lot: &i64| self.lots == Lots::Any || lot == 0 || (stock == 0 && covers(lot));
        let lots = ((now - stock).max(0)..=demand.iter().sum::<i64>() - stock).filter(tried);
        let costs = lots.filter_map(|lot| {
            plan.set(item, period, lot);
            self.period(plan, item, later, stock + lot - now)
        });
        costs.min()
    }
}

/// The optimum of an LP or MPS file, as HiGHS reads and solves it.
#[allow(unsafe_code, reason = "the highs crate links HiGHS's file reader, but does not wrap it")]
pub fn optimum_of_file(path: &Path) -> f64 {
    unsafe extern "C" {
        fn Highs_readModel(highs: *mut c_void, file: *const c_char) -> c_int;
    }
    let mut model = Model::new(ColProblem::new());
    model.set_option("threads", 1);
    model.set_option("mip_rel_gap", 0.0);
    let file = CString::new(path.to_str().unwrap()).unwrap();
    // SAFETY: the model and the string both outlive the call.
    assert_eq!(unsafe { Highs_readModel(model.as_mut_ptr(), file.as_ptr()) }, 0, "{}", path.display());
    let solved = model.solve();
    assert_eq!(solved.status(), HighsModelStatus::Optimal);
    solved.objective_value()
}
