//! Tables as planners keep them: each is read rightly, or its doubt is named.

use dmlulsp::{Encoding, Rng, decode};

use crate::{
    BOM, DEMAND, ITEMS, assert_refused, assert_round_trips, cost_of_single_lots, plant, read_sheets,
};

#[test]
fn other_ways_to_keep_the_items_give_the_same_plant() {
    assert_eq!(cost_of_single_lots(&plant()), 360.0);
    for items in [
        "item,setup_cost,holding_cost\nShelf,$100.00,$2.00\nBoard,$60.00,$0.50\nScrew,$20.00,$.01\n",
        "item;setup_cost;holding_cost\nShelf;100,- €;2,00 €\nBoard;60,00\u{a0}€;0,50 €\nScrew;20 €;0,01€\n",
        "item,setup_cost,holding_cost\nShelf,EUR 100,EUR 2\nBoard,60 EUR,0.5\nScrew,20,1e-2\n",
        "Part No.,Description,Order cost ($),Carrying cost per unit,LT\nShelf,oak,100,2,\nBoard,,60,0.5,0\nScrew,,20,0.01,-\n",
        "SKU,\"Setup\ncost\",HoldingCost\nShelf,100,2\nBoard,60,0.5\nScrew,20,0.01\nTotal,180,2.51\n",
        "Artikel;Rüstkosten;Lagerkosten\nShelf;100;2\nBoard;60;0,5\nScrew;20;0,01\nSumme:;180;\n",
        "Produit;Coût de lancement (€);Coût de stockage (EUR)\nShelf;100;2\nBoard;60;0,5\nScrew;20;0,01\n",
        "item,,setup_cost,holding_cost\nShelf,0,100,2\nBoard,1,60,0.5\nScrew,2,20,0.01\n",
        ",item,name,setup_cost,holding_cost\n0,Shelf,a,100,2\n1,Board,b,60,0.5\n2,Screw,c,20,0.01\n",
    ] {
        let loaded = read_sheets([items, BOM, DEMAND]).unwrap();
        assert_eq!((loaded.instance, loaded.caveats), (plant(), Vec::new()), "{items}");
    }
}

#[test]
fn other_ways_to_keep_the_bill_of_materials_give_the_same_plant() {
    for bom in [
        "parent,component,Qty\nShelf,Board,3\nShelf,Screw,8\n",
        "Assembly,Child Item,Qty per unit\nShelf,Board,3 pcs\nShelf,Screw,8 pcs\nTotal,,11\n",
        "item,component,usage\nShelf,Board,3\nShelf,Screw,8\n",
        "Product,Part,Amount\nShelf,Board,3\nShelf,Screw,8\n",
        "parent,component,quantity\nShelf,Board,3.000\nShelf,Screw,8.000\n",
        "level,item,quantity\n0,Shelf,1\n1,Board,3\n1,Screw,8\n",
        "BOM Level,Part Number,Qty\n1,Shelf,\n..2,  Screw,8\n..2,  Board,3\n",
        "level,item,quantity\n1,Shelf,1\n1.1,Board,3\n1.2,Screw,8\n",
        "Material,Base qty,Component,Qty,Component unit\nShelf,1.000,Board,3,EA\nShelf,1,Screw,8 pcs,ST\n",
        "level,parent,component,quantity\n0,,Shelf,1\n1,Shelf,Board,3\n1,Shelf,Screw,8\n",
    ] {
        let loaded = read_sheets([ITEMS, bom, DEMAND]).unwrap();
        assert_eq!((loaded.instance, loaded.caveats), (plant(), Vec::new()), "{bom}");
    }
}

#[test]
fn other_ways_to_keep_the_demand_give_the_same_plant() {
    for demand in [
        "Demand by item and week in units\nProduct,Week No.,Forecast\nShelf,4,10\nShelf,1,20\nShelf,3,30\n",
        "item,period,quantity\nShelf,1,20\nShelf,3,30\nShelf,4,10\nShelf Total,,60\n,Grand total,60\n",
        "item,1,2,3,4,Total\nShelf,20,-,30,10,60\nTOTAL,20,0,30,10,60\n",
        "item,1,2,3,4\nShelf,20,,30,10\nAll,20,0,30,10\nTotal général,20,0,30,10\n",
        "Material,Requirement date,Quantité\nShelf,1,20\nShelf,3,30\nShelf,4,10\n",
        "item,3,1,4\nShelf,30,20,10\n",
        "note,item,period,quantity\nTotal demand,Shelf,1,20\n,Shelf,3,30\n,Shelf,4,10\n",
        "item,year,period,quantity\nShelf,2026,1,20\nShelf,2027,3,30\nShelf,2027,4,10\n",
    ] {
        let loaded = read_sheets([ITEMS, BOM, demand]).unwrap();
        assert_eq!((loaded.instance, loaded.caveats), (plant(), Vec::new()), "{demand}");
    }
}

#[test]
fn an_assembly_that_a_list_by_levels_shows_twice_counts_once() {
    let items = "item,setup_cost,holding_cost\nCity,1,1\nCargo,1,1\nWheel,1,1\nSpoke,1,1\nBell,1,1\n";
    let read =
        |bom: &str| read_sheets([items, bom, "item,1\nCity,1\nCargo,1\n"]).map(|loaded| loaded.instance);
    let flat = read("parent,component,quantity\nCity,Wheel,2\nCity,Bell,1\nCargo,Wheel,3\nWheel,Spoke,32\n");
    let levels =
        "level,item,qty\n0,City,1\n1,Wheel,2\n2,Spoke,32\n1,Bell,1\n0,Cargo,1\n1,Wheel,3\n2,Spoke,32\n";
    assert_eq!(read(levels), flat);
    assert_eq!(read(levels.strip_suffix("2,Spoke,32\n").unwrap()), flat);
    let exploded = "level,parent,child,qty\n1,City,Wheel,2\n2,Wheel,Spoke,32\n1,City,Bell,1\n1,Cargo,Wheel,3\n2,Wheel,Spoke,32\n";
    assert_eq!(read(exploded), flat);
    assert_refused(read(&levels.replacen("32", "64", 1)), "line 8: item `Wheel` is listed again");
    assert_refused(read(&levels.replace("1,Wheel,2\n", "")), "line 3: the level `2` skips a level");
    assert_refused(
        read(&levels.replace("0,City,1\n", "")),
        "line 2: an item at the top level has a quantity",
    );
}

#[test]
fn a_decimal_mark_is_lent_only_to_a_file_that_was_saved_alike() {
    let semicolons = |text: &str| text.replace(',', ";").replace('.', ",");
    let bom = "parent,component,quantity\nShelf,Board,3.000\nShelf,Screw,8.000\n";
    let doubt = "line 2: the quantity `3.000` could hold a decimal mark or a thousands mark";
    assert_refused(read_sheets([&semicolons(ITEMS), bom, DEMAND]), doubt);
    assert_refused(read_sheets([&semicolons(ITEMS), &bom.replace(',', "\t"), DEMAND]), doubt);
    assert_refused(
        read_sheets([&ITEMS.replace("0.5", "\"0,5\"").replace("0.01", "\"0,01\""), bom, DEMAND]),
        doubt,
    );
    assert_refused(read_sheets([ITEMS, &semicolons(bom), DEMAND]), "`3,000` could hold");
    let fraction = read_sheets([ITEMS, BOM, &DEMAND.replace("30", "1.300")]).unwrap();
    assert!(fraction.caveats[0].contains("line 3: the demand `1.300` is read as a fraction"));

    let thousands = read_sheets([&semicolons(ITEMS), &bom.replace(',', ";"), DEMAND]).unwrap().instance;
    assert_eq!(thousands.structure().components(0)[0].quantity, 3000);
    assert_eq!(
        read_sheets([&semicolons(ITEMS), &bom.replace(".000", ".0"), DEMAND]).unwrap().instance,
        plant()
    );
}

#[test]
fn a_column_or_cell_that_cannot_be_right_is_refused() {
    let with_column = |name: &str| {
        format!("item,setup_cost,holding_cost,{name}\nShelf,100,2,0\nBoard,60,0.5,0\nScrew,20,0.01,1\n")
    };
    let cases = [
        ([ITEMS, &BOM.replace("quantity", "Qty (1000)"), DEMAND].map(String::from), "`quantity`"),
        ([ITEMS, &BOM.replace("quantity", "Qty incl. scrap"), DEMAND].map(String::from), "`quantity`"),
        ([&with_column("Lead time (days)"), BOM, DEMAND].map(String::from), "counts in days"),
        (
            [&ITEMS.replace("holding_cost", "Holding cost per year"), BOM, DEMAND].map(String::from),
            "counts in years",
        ),
        (
            [&ITEMS.replace("holding_cost", "Holding cost (%)"), BOM, DEMAND].map(String::from),
            "lacks the column `holding_cost`",
        ),
        (
            [&ITEMS.replace("100", "$100").replace("60", "60 €"), BOM, DEMAND].map(String::from),
            "line 3: the setup cost `60 €` is not in `$`",
        ),
        ([&ITEMS.replace("100", "100 k€"), BOM, DEMAND].map(String::from), "is not a number"),
        ([&ITEMS.replace("100", "($100)"), BOM, DEMAND].map(String::from), "is not a number"),
        (
            [ITEMS, &format!("{BOM}Shelf,Board,1 kg\nShelf,Board,250 g\n"), DEMAND].map(String::from),
            "line 5: item `Board` is counted in `g` here, but in `kg`",
        ),
        (
            [ITEMS, BOM, "item,1,2,three,4\nShelf,20,0,30,10\n"].map(String::from),
            "the column `three` stands where",
        ),
        ([ITEMS, BOM, &format!("{DEMAND},4,5\n")].map(String::from), "line 5: an item's name is missing"),
    ];
    for (files, message) in cases {
        assert_refused(read_sheets(files), message);
    }
}

#[test]
fn whatever_could_change_the_meaning_is_a_doubt_that_names_no_folder() {
    let items = |header: &str, [a, b, c]: [&str; 3]| {
        format!(
            "item,setup_cost,holding_cost,{header}\nShelf,100,2,{a}\nBoard,60,0.5,{b}\nScrew,20,0.01,{c}\n"
        )
    };
    let with_items = |items: String| [items, BOM.to_owned(), DEMAND.to_owned()];
    let with_bom = |bom: &str| [ITEMS, bom, DEMAND].map(String::from);
    let with_demand = |demand: &str| [ITEMS, BOM, demand].map(String::from);
    let cases = [
        (
            with_items(items("Capacity", ["500", "", ""])),
            "unused_column",
            "items.columns.Capacity = \"ignore\"",
        ),
        (
            with_items(items("Délai", ["0", "0", "1"])),
            "unused_column",
            "items.columns.\"Délai\" = \"lead_time\"",
        ),
        (
            with_items(items("agnet", ["Ann", "Ann", "Ann"])),
            "unused_column",
            "items.columns.agnet = \"agent\"",
        ),
        (
            with_items(items("Supplier", ["Ann", "Bo", "Bo"])),
            "unused_column",
            "items.columns.Supplier = \"agent\"",
        ),
        (with_items(items("Per", ["year"; 3])), "unused_column", "items.columns.Per = \"ignore\""),
        (
            with_bom("parent,component,qty\nShelf,Screw,6\nShelf,Board,3\nShelf,Screw,2\n"),
            "repeated_rows",
            "bom.repeats = \"add\"",
        ),
        (
            with_bom("level,item,qty\n1,Shelf,\n2,Screw,5\n2,Board,3\n2,Screw,3\n"),
            "repeated_rows",
            "bom.repeats = \"add\"",
        ),
        (
            with_bom("parent,component,qty,Base quantity\nShelf,Board,300,100\nShelf,Screw,8,1\n"),
            "role",
            "bom.columns.\"Base quantity\" = \"base\"",
        ),
        (with_bom(&BOM.replace("quantity", "Qty per lot")), "header", "bom.scale.\"Qty per lot\" = 1"),
        (with_bom(&format!("Shelf,3,8\n{BOM}")), "unused_row", "bom.header = 2"),
        (with_demand("item,3,1,4\nShelf,30,15,10\nShelf,,5\n"), "repeated_rows", "demand.repeats = \"add\""),
        (
            with_demand("item,customer,1,3,4\nShelf,Total,20,30,10\nShelf,A,20,5,0\nShelf,B,0,25,10\n"),
            "repeated_rows",
            "demand.keep.customer = \"A\"",
        ),
        (
            with_demand(
                "item,to,period,qty\nShelf,A,1,20\nShelf,Total,1,20\nShelf,B,3,30\nShelf,A,4,10\nShelf,Total,,60\n",
            ),
            "unused_column",
            "demand.columns.to = \"ignore\"",
        ),
        (
            with_demand("item,week,date,qty\nShelf,1,x,20\nShelf,3,y,30\nShelf,4,z,10\n"),
            "two_columns",
            "demand.columns.date = \"period\"",
        ),
    ];
    for (files, kind, line) in cases {
        let loaded = read_sheets(files.clone()).unwrap();
        assert_eq!(loaded.instance, plant(), "{files:?}");
        let doubt = loaded.doubts.iter().find(|doubt| doubt.kind() == kind).expect(line);
        assert!(doubt.lines().contains(&line.to_owned()), "{doubt}");
        assert!(
            loaded.caveats.contains(&doubt.without_folder().to_string())
                && !loaded.caveats.concat().contains('/')
        );
    }
}

#[test]
fn a_level_beside_a_parent_may_count_in_any_usual_way() {
    let read = |[a, b, c]: [u32; 3]| {
        read_sheets([
            ITEMS,
            &format!("level,parent,component\n{a},Shelf,Board\n{b},Board,Screw\n{c},Shelf,Screw\n"),
            DEMAND,
        ])
    };
    let outline = "level,parent,component\n1,Shelf,Board\n1.1,Board,Screw\n2,Shelf,Screw\n";
    assert_eq!(read_sheets([ITEMS, outline, DEMAND]).unwrap().warnings, [""; 0]);
    for levels in [[1, 2, 1], [1, 2, 2], [0, 1, 0], [1, 1, 1], [1, 0, 0]] {
        assert_eq!(read(levels).unwrap().warnings, [""; 0], "{levels:?}");
    }
}

#[test]
fn amounts_in_different_units_are_refused() {
    let items = |unit: &str| {
        format!("item,setup_cost,holding_cost,UoM\nShelf,100,2,EA\nBoard,60,0.5,{unit}\nScrew,20,0.01,\n")
    };
    let bom = |header: &str, cells: &str| format!("parent,component,{header}\nShelf,Board,{cells}\n");
    let read = |items: &str, bom: String| read_sheets([items, &bom, DEMAND]);
    read(&items("Kilograms"), bom("Qty (kg),unit", "3,KGS")).unwrap();
    assert_refused(read(&items("KG"), bom("qty,unit", "250,grams")), "counted in `grams` here, but in `KG`");
    assert_refused(read(&items("kg"), bom("Qty (g)", "250")), "counted in `g` here, but in `kg`");
    assert_refused(read(&items("pcs"), bom("qty", "0.25 kg")), "counted in `kg` here, but in `pcs`");
    assert_refused(
        read(&ITEMS.replace("holding_cost", "Holding cost per kg"), bom("qty", "250 g")),
        "but in `kg`",
    );
    let currencies = ITEMS.replace("setup_cost,holding_cost", "Setup cost ($),Holding cost (EUR)");
    assert_refused(read_sheets([&currencies, BOM, DEMAND]), "differ in currency");
}

#[test]
fn a_customer_may_be_called_total() {
    let demand =
        "item,customer,period,qty\nShelf,North,1,15\nShelf,Total,1,5\nShelf,Total,3,30\nShelf,North,4,10\n";
    let loaded = read_sheets([ITEMS, BOM, demand]).unwrap();
    assert_eq!(loaded.instance, plant());
    assert!(loaded.caveats.concat().contains("line 3: the row looks like a total, but counts as demand"));
}

#[test]
fn an_item_may_be_called_total() {
    let [items, bom, demand] =
        [ITEMS, BOM, DEMAND].map(|text| text.replace("Shelf", "Sum").replace("Screw", "Total"));
    assert_eq!(read_sheets([items, bom, demand]).unwrap().instance.fingerprint(), plant().fingerprint());
}

/// In quadratic time, this would take minutes.
#[test]
fn very_many_unused_columns_give_a_few_warnings() {
    let names: String = (0..40_000).map(|column| format!(",x{column}")).collect();
    let items = ITEMS
        .replacen('\n', &format!("{names}\n"), 1)
        .replace("0.01", &format!("0.01{}", ",7".repeat(40_000)));
    let demand = DEMAND.replacen('\n', &format!("{names}\n"), 1) + &"Shelf,2,0\n".repeat(20_000);
    let loaded = read_sheets([&items, BOM, &demand]).unwrap();
    assert_eq!((loaded.instance, loaded.warnings.len()), (plant(), 22));
}

#[test]
fn a_fraction_is_priced_like_a_smaller_unit_and_planned_in_the_users() {
    let with_glue = |holding: &str, quantity: &str| {
        let (items, bom) = (format!("{ITEMS}Glue,30,{holding}\n"), format!("{BOM}Shelf,Glue,{quantity}\n"));
        read_sheets([&items, &bom, DEMAND]).unwrap()
    };
    let instance = with_glue("0.4", "0.25 kg").instance;
    assert_eq!(instance.fingerprint(), with_glue("0.1", "1").instance.fingerprint());
    assert_eq!(cost_of_single_lots(&instance), 390.0);
    let lot_for_lot = decode(instance.structure(), &Encoding::ones(instance.structure()));
    assert!(lot_for_lot.to_csv(&instance).ends_with("Glue,1,5\nGlue,3,7.5\nGlue,4,2.5\n"));
    assert_eq!(instance.lost_in_req(), ["quantities", "item names"]);
    assert!(with_glue("0.4", "0.333333333333333").caveats[0].contains("rounded to six decimals"));
}

#[test]
fn fractions_at_every_level_are_priced_exactly_and_survive_every_format() {
    for seed in 0..60 {
        // A chain of three items, with all figures in thousandths.
        let mut rng = Rng::new(seed);
        let mut draw = |most: usize| 125 * (1 + rng.below(most)) as i128 + 100 * rng.below(2) as i128;
        let (quantities, holding, demand) =
            ([draw(20), draw(20)], [draw(9), draw(9), draw(9)], [draw(99), draw(99)]);
        let text = |thousandths: i128| format!("{:.4}", thousandths as f64 / 1e3);
        let [a, b, c] = holding.map(text);
        let instance = read_sheets([
            format!("item,setup_cost,holding_cost\nA,1,{a}\nB,1,{b}\nC,1,{c}\n"),
            format!("parent,component,quantity\nA,B,{}\nB,C,{}\n", text(quantities[0]), text(quantities[1])),
            format!("item,1,2\nA,{},{}\n", text(demand[0]), text(demand[1])),
        ]);
        let instance = instance.unwrap().instance;
        assert_round_trips(&instance);

        // A and B are made twice and C once, so only C is held: for the second demand.
        let structure = instance.structure();
        let plan = decode(structure, &Encoding::from_fn(structure, |item, _| item < 2));
        let cost = 5 * 10i128.pow(12) + holding[2] * demand[1] * quantities[0] * quantities[1];
        let read_back =
            dmlulsp::read_solver_output(plan.to_csv(&instance).as_bytes(), "plan".as_ref(), &instance)
                .unwrap();
        assert_eq!(
            (&read_back.plan, instance.amount(read_back.verdict.total())),
            (&plan, cost as f64 / 1e12)
        );
    }
}

#[test]
fn fractions_that_are_too_fine_however_they_are_rounded_are_refused() {
    let items = format!("{ITEMS}Dye,1,1\n");
    let bom = "parent,component,quantity\nShelf,Board,0.000000007\nBoard,Screw,0.000000007\nScrew,Dye,0.000000007\n";
    assert_refused(read_sheets([&items, bom, DEMAND]), "need more than 18 decimals");
}
