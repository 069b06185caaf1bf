//! The registry of methods.

pub mod accord;
mod aco;
mod cls;
mod colony;
mod effort;
mod es;
pub(crate) mod metropolis;
mod mrp;
mod mutation;
mod proposals;
pub(crate) mod sa;
mod settle;

use cacm_text::suggestion;
use dmlulsp::Structure;

use crate::error::{listed, quoted};
use crate::settings::same;
use crate::{Config, Description, Error, Method};

/// The methods that are known by name, in the order of a report's tables.
const REGISTRY: &[Entry] = &[
    Entry::of::<colony::Cacm>(),
    Entry::of::<colony::CacmEx>(),
    Entry::of::<cls::Cls>(),
    Entry::of::<es::Es>(),
    Entry::of::<sa::Sa>(),
    Entry::of::<aco::Aco>(),
    Entry::of::<accord::Accord>(),
    Entry::of::<settle::Settle>(),
    Entry::of::<mrp::Mrp>(),
];

/// Makes the manual's example of a method a test.
#[cfg(doctest)]
#[doc = include_str!("../../adding-a-method.md")]
struct AddingAMethod;

type Configure = fn(&[(String, String)], &Structure) -> Result<Config, Error>;

struct Entry {
    name: &'static str,
    description: Description,
    configure: Configure,
}

impl Entry {
    const fn of<M: Method>() -> Entry {
        Entry { name: M::NAME, description: M::DESCRIPTION, configure: Config::of::<M> }
    }
}

impl Config {
    /// One of the [`methods`](crate::methods()), with settings as pairs of key and value.
    ///
    /// A key that is not set gets its default for a structure of this size. Letter case is ignored.
    pub fn new(method: &str, settings: &[(String, String)], structure: &Structure) -> Result<Config, Error> {
        (find(method)?.configure)(settings, structure)
    }
}

/// The names that [`Config::new`] knows, in the order of a report's tables.
pub fn methods() -> impl Iterator<Item = &'static str> {
    REGISTRY.iter().map(|entry| entry.name)
}

/// What one of the [`methods`] says about itself.
pub fn describe(method: &str) -> Option<Description> {
    find(method).ok().map(|entry| entry.description)
}

fn find(name: &str) -> Result<&'static Entry, Error> {
    REGISTRY.iter().find(|entry| same(entry.name, name)).ok_or_else(|| {
        let (known, hint) = (listed(methods(), "and"), suggestion(name, methods()));
        Error::new(format!("there is no method {} (there are {known}){hint}", quoted(name)))
    })
}
