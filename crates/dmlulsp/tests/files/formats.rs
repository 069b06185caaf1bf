//! Instance files: as people save them, malformed, and mangled at random.

use std::path::Path;

use cacm_testing::irregular;
use cacm_text::decode_text;
use dmlulsp::{Builder, Class, Instance, Plan, Rng, Split, generate, generate_class, read};

const REQ: &str = "3\t2\t1\n\n1\t0.5\n2\t0.25\t\n3\t1.125\n\n1\t10\n2\t20\n3\t30\n\n1\t0\n2\t1250\n\n1\t2\t3\n2\t3\n3\n\n1\n2\t3\n";
const ITEMS: &str = "item,setup_cost,holding_cost,agent\nCafé,100,0.5,Ann\nBean,1250,0.125,Bo\n";
const BOM: &str = "parent,component,quantity\nCafé,Bean,3\n";
const DEMAND: &str = "item,period,quantity\nCafé,1,5\nCafé,3,7\n";
const JSON: &str = r#"{"periods": 3, "items": [
  {"name": "Bean", "agent": "Bo", "setup_cost": 1.25e3, "holding_cost": 0.125},
  {"name": "Café", "agent": "Ann", "setup_cost": 100, "holding_cost": 0.5,
   "demand": [5, 0, 7], "components": {"Bean": 3}}
]}"#;

fn from_bytes(bytes: &[u8], name: &str) -> Result<Instance, String> {
    let path = Path::new(name);
    let text = decode_text(bytes, path).map_err(|error| error.to_string())?;
    let loaded = dmlulsp::parse(&text, path);
    loaded.map(|loaded| loaded.instance).map_err(|error| error.to_string())
}

fn from_folder(files: [impl AsRef<[u8]>; 3]) -> Result<Instance, String> {
    crate::read_sheets(files).map(|loaded| loaded.instance)
}

/// The same text in other encodings and line ends.
fn resavings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        format!("\u{feff}{text}").into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n").into(),
        text.trim_end().into(),
    ]
}

#[test]
fn a_req_file_reads_the_same_however_it_is_saved() {
    let clean = from_bytes(REQ.as_bytes(), "a.req").unwrap();
    assert_eq!((clean.amount(clean.holding_cost(2)), clean.structure().demand(0)), (1.125, &[0, 1250][..]));
    let retyped = [
        REQ.replace('\t', "   "),
        REQ.replace("\n\n", "\n"),
        REQ.replace('\t', ";").replace('.', ",").replace("\n\n", "\n;;\n"),
        REQ.replace('\t', ","),
        format!("Plant 7, week 12\n\n{REQ}"),
    ];
    for bytes in resavings(REQ).into_iter().chain(retyped.map(String::into_bytes)) {
        assert_eq!(from_bytes(&bytes, "a.req").as_ref(), Ok(&clean), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn json_and_csv_read_the_same_however_they_are_saved() {
    let clean = from_folder([ITEMS, BOM, DEMAND]).unwrap();
    assert_eq!((clean.item_name(0), clean.agent_names().join("+").as_str()), ("Café", "Ann+Bo"));
    for bytes in resavings(JSON).into_iter().chain([JSON.replace("setup_cost", "Setup Cost").into()]) {
        assert_eq!(from_bytes(&bytes, "a.json").as_ref(), Ok(&clean));
    }
    for ((items, bom), demand) in resavings(ITEMS).into_iter().zip(resavings(BOM)).zip(resavings(DEMAND)) {
        assert_eq!(from_folder([items, bom, demand]).as_ref(), Ok(&clean));
    }
    let retypings: [fn(&str) -> String; 7] = [
        |text| text.replace("Café,Bean", "Cafe\u{301},Bean"),
        |text| format!("sep=;\n{}", text.replace(',', ";").replace('.', ",").replace("1250", "1.250")),
        |text| text.replace(',', "\t"),
        |text| text.replace(',', "  "),
        |text| text.replace(',', " , ").replace('\n', ",,\n"),
        |text| format!("Our plant, by item,,\n,,\n{}", text.replace("item", "ITEM").replace("_c", " C")),
        |text| text.replace("Café,Bean", "CAFÉ,\"bean\"").replace("1250", "\"1,250.00\""),
    ];
    for retype in retypings {
        assert_eq!(from_folder([ITEMS, BOM, DEMAND].map(retype)).as_ref(), Ok(&clean), "{}", retype(ITEMS));
    }
    assert_eq!(from_folder([ITEMS, BOM, "item,1.0,2.0,3\nCafé,5,,7\n"]), Ok(clean));
}

#[test]
fn a_malformed_req_file_is_refused_with_line_and_cause() {
    let cases = [
        ("2\t3\n3\n", "2\t3\n3\t1\n", "the bill of materials has a cycle"),
        ("2\t3\n3\n", "2\t4\n3\n", "line 15: item 4 is unknown"),
        ("2\t3\n3\n", "2\t3\t3\n3\n", "line 15: component `3` of item `2` is listed twice"),
        ("2\t20", "2\t-20", "line 8: the setup cost `-20` is negative"),
        ("2\t20\n", "", "line 10: the setup costs list item 1 twice and lack item 2"),
        ("1250", "12x", "line 12: the demand `12x` is not a number"),
        ("1250", "9000000000000000000", "could overflow"),
        ("0.25", "0,25", "line 4: the holding cost `0,25` has another decimal mark"),
        ("1\n2\t3\n", "1\n2\n", "its last split lacks item 3"),
        ("3\t2\t1", "3\t20000\t1", "line 1: 20000 periods are past the limit"),
        ("3\t2\t1", "90000\t9000\t1", "line 1: 90000 items times 9000 periods are past the limit"),
    ];
    for (old, new, message) in cases {
        let error = from_bytes(REQ.replacen(old, new, 1).as_bytes(), "a.req").unwrap_err();
        assert!(error.starts_with("a.req, line ") && error.contains(message), "{error}");
    }
    assert!(from_bytes(&REQ.as_bytes()[..40], "a.req").unwrap_err().contains("ends too soon"));
}

#[test]
fn malformed_json_and_csv_are_refused_with_line_and_cause() {
    let cases = [
        ("\"Bean\": 3", "\"Been\": 3", "line 4: item `Been` is unknown; did you mean `Bean`?"),
        ("\"Bean\": 3", "\"Bean\": 0", "line 4: component `Bean` of item `Café` needs a quantity above 0"),
        ("\"demand\"", "\"demands\"", "line 4: an item has no key `demands`; did you mean `demand`?"),
        ("[5, 0, 7]", "[5, 0]", "line 3: item `Café` has demand for 2 periods"),
        ("\"agent\": \"Bo\"", "\"lead_time\": 1", "line 2: item `Bean` has no agent"),
        ("\"Bo\"", "\"Bo\", \"lead_time\": 1", "line 2: the demand cannot be met"),
        ("0.125}", "0,125}", "line 2: this is not JSON"),
    ];
    for (old, new, message) in cases {
        let error = from_bytes(JSON.replace(old, new).as_bytes(), "a.json").unwrap_err();
        assert!(error.contains(message), "{error}");
    }
    let cases = [
        (
            [&*ITEMS.replace("0.5", "0,5"), BOM, DEMAND].map(String::from),
            "Items.CSV, line 2: the row has more cells",
        ),
        (
            [ITEMS, "parent,piece\n", DEMAND].map(String::from),
            "bom.csv, line 1: the header lacks the column `component`",
        ),
        (
            [ITEMS, BOM, &format!("{DEMAND}\nCafé,3,-1\n")].map(String::from),
            "line 5: the demand `-1` is negative",
        ),
        ([ITEMS, BOM, "item,period,quantity\nCafé,999999999,1\n"].map(String::from), "past the limit"),
    ];
    for (files, message) in cases {
        let error = from_folder(files).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_long_cost_is_rounded_with_a_warning() {
    let loaded = dmlulsp::parse(&REQ.replace("0.25", "0.2500005"), Path::new("a.req")).unwrap();
    assert_eq!(loaded.instance.amount(loaded.instance.holding_cost(1)), 0.250001);
    assert!(loaded.warnings[0].starts_with("a.req, line 4"));
}

#[test]
fn a_guessed_code_page_comes_with_a_warning() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), JSON.chars().map(|c| c as u8).collect::<Vec<u8>>()).unwrap();
    assert!(read(file.path()).unwrap().warnings[0].contains("line 3: this is not UTF-8"));
}

#[test]
fn another_format_is_refused_with_the_names_of_ours() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&str, &[u8], &str); 6] = [
        ("a.xml", b"<?xml version=\"1.0\"?>\n<plant periods=\"4\"/>\n", "XML or HTML is not read"),
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", "an .xls workbook"),
        ("a.parquet", b"PAR1\0\0", "Parquet is not read"),
        ("a.yaml", b"periods: 4\nitems:\n  - name: Shelf\n", "no header"),
        ("a.xlsx", ITEMS.as_bytes(), "no workbook"),
        ("a.csv", ITEMS.as_bytes(), "name their folder"),
    ];
    for (name, bytes, cause) in cases {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let error = read(folder.path().join(name)).unwrap_err().to_string();
        assert!(
            [cause, "CSV", ".xlsx", ".ods", ".json", ".req"].iter().all(|word| error.contains(word)),
            "{error}"
        );
    }
}

#[test]
fn a_file_past_the_limit_is_not_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 40).unwrap();
    assert!(read(file.path()).unwrap_err().to_string().contains("past the limit of 64 MiB"));
    let error = from_folder([ITEMS, &format!("{BOM}{}", ",".repeat(2 << 20)), DEMAND]).unwrap_err();
    assert!(error.contains("bom.csv, line 3: the line is past the limit"), "{error}");
}

#[test]
fn every_format_gives_back_what_was_written() {
    for seed in 0..40 {
        let instance = irregular(1 + seed as usize, 1 + 2 * seed as usize, seed);
        assert_eq!(from_bytes(instance.to_json().as_bytes(), "a.json").as_ref(), Ok(&instance));
        assert_eq!(from_folder(instance.to_csv_files().map(|(_, text)| text)), Ok(instance));
        let instance = generate(1 + seed as usize, 7, seed).unwrap();
        assert_eq!(instance.lost_in_req(), [""; 0]);
        assert_eq!(from_bytes(instance.to_req().as_bytes(), "a.req"), Ok(instance));
    }
}

#[test]
fn awkward_names_stay_text_and_read_back() {
    let mut builder = Builder::new(1);
    for name in ["=1+1", "'=1+1", "@sum", "a;b", "two\nlines", "\"", "item", "007", "7"] {
        let item = builder.item(name, 1.0, 1.0);
        builder.demand(item, &[1 + item as i64]).agent(item, "-x");
    }
    let instance = builder.build().unwrap();
    let plan = dmlulsp::decode(instance.structure(), &dmlulsp::Encoding::ones(instance.structure()));
    let text = plan.to_csv(&instance);
    assert!(!text.lines().any(|line| line.starts_with(['=', '@'])));
    assert_eq!(
        dmlulsp::read_solver_output(text.as_bytes(), Path::new("plan.csv"), &instance).unwrap().plan,
        plan
    );
    assert_eq!(Plan::from_bytes(instance.structure(), &plan.to_bytes(instance.structure())).unwrap(), plan);
    assert_eq!(from_folder(instance.to_csv_files().map(|(_, text)| text)), Ok(instance));
}

#[test]
fn the_equal_split_follows_its_formula_and_leaves_the_fingerprint() {
    let instance = generate(7, 3, 1).unwrap();
    let split = instance.with_agents(3, Split::Equal).unwrap();
    assert_eq!((0..7).map(|item| split.structure().owner(item)).collect::<Vec<_>>(), [0, 0, 1, 1, 2, 2, 2]);
    assert_eq!(split.fingerprint(), instance.fingerprint());
}

#[test]
fn the_built_in_instances_never_change() {
    let fingerprints: String =
        Class::ALL.iter().flat_map(|&class| generate_class(class, 1)).map(|one| one.fingerprint()).collect();
    assert_eq!(hex::encode(&dmlulsp::Digest::new(&fingerprints).finish()[..8]), "8583c11f7b1cb157");
}

#[test]
fn mangled_files_give_an_instance_or_an_error_but_no_panic() {
    let words = [
        "0",
        "-1",
        "1e400",
        "99999999999999999999",
        "9223372036854775807",
        "\n",
        "\t",
        ",",
        ";",
        "\"",
        "é",
        "[",
        "}",
        ".",
    ];
    let mangle = |text: &str, rng: &mut Rng| {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..=rng.below(3) {
            let start = rng.below(bytes.len());
            let new =
                if rng.chance(0.8) { words[rng.below(words.len())].into() } else { vec![rng.bits() as u8] };
            bytes.splice(start..(start + rng.below(4)).min(bytes.len()), new);
        }
        bytes
    };
    let (mut rng, mut accepted) = (Rng::new(1), 0);
    for round in 0..40_000 {
        let outcome = match round % 40 {
            0 => from_folder([mangle(ITEMS, &mut rng), BOM.into(), DEMAND.into()]),
            1 => from_folder([ITEMS.into(), mangle(BOM, &mut rng), mangle(DEMAND, &mut rng)]),
            2..12 => from_bytes(&mangle(JSON, &mut rng), "a.json"),
            _ => from_bytes(&mangle(REQ, &mut rng), "a.req"),
        };
        if let Ok(instance) = outcome {
            let once = dmlulsp::decode(instance.structure(), &dmlulsp::Encoding::zeros(instance.structure()));
            assert!(dmlulsp::check(&instance, &once).is_feasible());
            accepted += 1;
        }
    }
    assert!((100..39_000).contains(&accepted), "{accepted}");
}

#[test]
#[ignore = "needs the benchmark"]
fn the_benchmark_has_its_fingerprints_and_converts_without_loss() {
    for (entry, instance) in cacm_testing::benchmark() {
        assert_eq!(instance.benchmark_entry(), Some(entry));
        assert_eq!(instance.structure().common_lead_time(), Some((entry.class == Class::Large).into()));
        assert_eq!(instance.lost_in_req(), [""; 0]);
        assert_eq!(from_bytes(instance.to_req().as_bytes(), "a.req"), Ok(instance));
    }
}

/// The owners are part of a job's key, so stored results rest on this rule.
#[test]
fn two_agents_are_one_only_if_their_names_differ_in_letter_case_alone() {
    for (names, agents) in [(["Ann", " ANN"], 1), (["m²", "m2"], 2), (["a b", "a  b"], 2)] {
        let mut builder = Builder::new(1);
        for (item, agent) in ["bike", "frame"].into_iter().zip(names) {
            let item = builder.item(item, 1.0, 1.0);
            builder.agent(item, agent);
        }
        assert_eq!(builder.build().unwrap().structure().agents(), agents, "{names:?}");
    }
}
