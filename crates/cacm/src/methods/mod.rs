//! The registry of methods.

mod mutation;

use cacm_text::suggestion;
use dmlulsp::Structure;

use crate::error::{listed, quoted};
use crate::settings::same;
use crate::{Config, Error, Method};

/// Declares each module and lists its methods.
macro_rules! registry {
    ($($module:ident: $($method:ident),+;)+) => {
        $(mod $module;)+
        const REGISTRY: &[(&str, Configure)] = &[$($(entry::<$module::$method>()),+),+];
    };
}

// A method is added here, with one line. `cargo fmt` misses these modules; `make format` does not.
registry! {
    colony: Cacm, CacmEx;
    cls: Cls;
    sa: Sa;
    es: Es;
    aco: Aco;
    accord: Accord;
}

/// Makes the manual's example of a method a test.
#[cfg(doctest)]
#[doc = include_str!("../../adding-a-method.md")]
struct AddingAMethod;

type Configure = fn(&[(String, String)], &Structure) -> Result<Config, Error>;

const fn entry<M: Method>() -> (&'static str, Configure) {
    (M::NAME, Config::of::<M>)
}

/// The names that [`Config::new`] knows.
pub fn methods() -> impl Iterator<Item = &'static str> {
    REGISTRY.iter().map(|entry| entry.0)
}

pub(crate) fn find(name: &str) -> Result<Configure, Error> {
    REGISTRY.iter().find(|entry| same(entry.0, name)).map(|entry| entry.1).ok_or_else(|| {
        let (known, hint) = (listed(methods(), "and"), suggestion(name, methods()));
        Error::new(format!("there is no method {} (there are {known}){hint}", quoted(name)))
    })
}

/// For estimates of effort: how many items lie at or below an item, on average.
///
/// An item that is reached on several paths counts once for each, up to the number of items.
fn mean_reach(structure: &Structure) -> f64 {
    let items = structure.items();
    let mut reach = vec![0.0; items];
    for item in (0..items).rev() {
        let below: f64 = structure.components(item).iter().map(|link| reach[link.item]).sum();
        reach[item] = (1.0 + below).min((items - item) as f64);
    }
    reach.iter().sum::<f64>() / items as f64
}
