//! The built-in methods, compiled as a user's crate would be: with the public interface alone.

#[path = "../src/methods/accord/mod.rs"]
mod accord;
#[path = "../src/methods/aco/mod.rs"]
mod aco;
#[path = "../src/methods/cls.rs"]
mod cls;
#[path = "../src/methods/colony/mod.rs"]
mod colony;
#[path = "../src/methods/effort.rs"]
mod effort;
#[path = "../src/methods/es.rs"]
mod es;
#[path = "../src/methods/mrp.rs"]
mod mrp;
#[path = "../src/methods/mutation.rs"]
mod mutation;
#[path = "../src/methods/proposals/mod.rs"]
mod proposals;
#[path = "../src/methods/sa.rs"]
#[expect(dead_code, reason = "it also offers its agent to other crates")]
mod sa;
#[path = "../src/methods/settle/mod.rs"]
mod settle;

use cacm::{Config, Error, methods, solve};
use dmlulsp::{Split, generate};

#[test]
fn the_copies_outside_the_crate_give_the_same_outcomes() -> Result<(), Error> {
    let instance = generate(12, 10, 1).unwrap().with_agents(3, Split::Equal).unwrap();
    let structure = instance.structure();
    let copies = [
        Config::of::<colony::Cacm>(&[], structure)?,
        Config::of::<colony::CacmEx>(&[], structure)?,
        Config::of::<cls::Cls>(&[], structure)?,
        Config::of::<es::Es>(&[], structure)?,
        Config::of::<sa::Sa>(&[], structure)?,
        Config::of::<aco::Aco>(&[], structure)?,
        Config::of::<accord::Accord>(&[], structure)?,
        Config::of::<settle::Settle>(&[], structure)?,
        Config::of::<mrp::Mrp>(&[], structure)?,
    ];
    assert!(copies.iter().map(Config::method).eq(methods()));
    for copy in copies {
        let built_in = Config::new(copy.method(), &[], structure)?;
        assert_eq!(solve(&instance, &copy, 1, 2000), solve(&instance, &built_in, 1, 2000));
    }
    Ok(())
}
