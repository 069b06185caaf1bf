//! Names, settings and their canonical form.

use cacm::{Config, Error, default_budget, methods};
use dmlulsp::generate;

fn configure(method: &str, settings: &[(&str, &str)], items: usize) -> Result<Config, Error> {
    let settings: Vec<_> = settings.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
    Config::new(method, &settings, generate(items, 12, 1).unwrap().structure())
}

#[test]
fn defaults_follow_the_papers_table_3() {
    for (items, tau_max, budget) in
        [(10, 100, 50_000), (11, 1000, 200_000), (100, 1000, 200_000), (101, 1500, 400_000)]
    {
        assert_eq!(
            configure("cacm", &[], items).unwrap().parameters(),
            format!(
                r#"{{"ballot":1,"rho":0.05,"sigma":0.05,"sweep":"item","tau_max":{tau_max},"tau_min":1,"update":"per-solution","voting":"approval"}}"#
            )
        );
        assert_eq!(default_budget(generate(items, 12, 1).unwrap().structure()), budget);
    }
}

#[test]
fn spelling_does_not_change_a_configuration() {
    let plain = [("voting", "borda"), ("ballot", "10"), ("sigma", "0")];
    let other =
        [("Sigma", "-0.0"), ("BALLOT", "10.0"), (" voting", "Borda "), ("rho", "0.050"), ("tau_max", "1e2")];
    assert_eq!(configure("cacm", &plain, 5).unwrap(), configure("CACM", &other, 5).unwrap());
    assert_ne!(configure("cacm", &plain, 5).unwrap(), configure("cacm", &[], 5).unwrap());
}

#[test]
fn every_methods_parameters_read_back_as_themselves() {
    for (method, items) in methods().flat_map(|method| [(method, 5), (method, 50), (method, 500)]) {
        let config = configure(method, &[], items).unwrap();
        let parameters: serde_json::Map<_, _> = serde_json::from_str(&config.parameters()).unwrap();
        let texts: Vec<String> =
            parameters.values().map(|value| value.to_string().replace('"', "")).collect();
        let settings: Vec<_> =
            parameters.keys().zip(&texts).map(|(key, text)| (&key[..], &text[..])).collect();
        assert_eq!(configure(method, &settings, items).unwrap(), config);
        assert_eq!(config.method(), method);
    }
}

#[test]
fn a_mistake_is_named_with_its_remedy() {
    let refused = |method: &str, settings: &[(&str, &str)], expected: &str| {
        let message = configure(method, settings, 5).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    };
    refused("cacm_ex", &[], "did you mean `cacm-ex`?");
    refused("cacm", &[("balot", "3")], "did you mean `ballot`?");
    refused(
        "cacm",
        &[("voting", "bordo")],
        "`approval`, `borda` or `rawls`, not `bordo`; did you mean `borda`?",
    );
    refused("cacm", &[("rho", "0.1"), ("RHO", "0.1")], "set twice");
    refused("cacm", &[("ballot", "10")], "set `voting` to `borda` or `rawls`");
    refused("cacm", &[("tau_min", "100")], "must be below `tau_max` (100)");
    refused("cacm-ex", &[("sweep", "item")], "`cacm-ex` has no key `sweep`");
    refused("cls", &[("rho", "0.1")], "it has `sweep`");
    for value in ["0", "1.5", "-1", "nan", "inf", "", "5%"] {
        refused("cacm", &[("rho", value)], "`rho` must be a number above 0 and at most 1");
    }
    for value in ["0", "2.5", "-3", "1e30", "many"] {
        refused(
            "cacm",
            &[("voting", "borda"), ("ballot", value)],
            "`ballot` must be a whole number from 1 to",
        );
    }
}
