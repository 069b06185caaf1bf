//! Sheets that were once misread or refused, and exports in the style of common systems. Each has
//! the reading that gives the right instance without a doubt.

use std::path::{Path, PathBuf};

use cacm_sheets::Inspection;
use dmlulsp::{Instance, Loaded};

use self::Outcome::{Doubt, Refused, Right, Warned};
use crate::read_sheets;

const ITEMS: &str = "item,setup_cost,holding_cost\nTable,100,2\nLeg,60,0.25\nScrew,90,0.05\n";
const BOM: &str = "parent,component,quantity\nTable,Leg,4\nLeg,Screw,2\n";
const DEMAND: &str = "item,1,2,3,4\nTable,10,20,30,40\n";
const PLANT: [&str; 3] = [ITEMS, BOM, DEMAND];
const ITEMS_WITH_TOP: &str =
    "item,setup_cost,holding_cost\nTable,100,2\nLeg,60,0.25\nScrew,90,0.05\nTop,40,0.5\n";
const BOM_WITH_TOP: &str = "parent,component,quantity\nTable,Leg,4\nLeg,Screw,2\nTable,Top,1\n";
const WITH_TOP: [&str; 3] = [ITEMS_WITH_TOP, BOM_WITH_TOP, DEMAND];
const ITEMS_WITH_LEAD: &str =
    "item,setup_cost,holding_cost,lead_time\nTable,100,2,0\nLeg,60,0.25,1\nScrew,90,0.05,0\n";
const LATE_DEMAND: &str = "item,1,2,3,4\nTable,0,20,30,40\n";
const WITH_LEAD: [&str; 3] = [ITEMS_WITH_LEAD, BOM, LATE_DEMAND];

/// What becomes of the sheets without a reading.
#[derive(Clone, Copy)]
enum Outcome {
    Right,
    /// They are right, with a caveat that says this.
    Warned(&'static str),
    /// There is a doubt of this kind, which offers this line.
    Doubt(&'static str, &'static str),
    /// The message says this.
    Refused(&'static str),
}

struct Case {
    name: &'static str,
    /// Each file's name and text. A workbook is in `data/cases`, and has no text here.
    files: Vec<(&'static str, &'static str)>,
    outcome: Outcome,
    reading: &'static str,
    /// The right instance, as plain sheets.
    right: [&'static str; 3],
}

fn sheets(name: &'static str, [items, bom, demand]: [&'static str; 3], outcome: Outcome) -> Case {
    folder(name, &[("items.csv", items), ("bom.csv", bom), ("demand.csv", demand)], outcome)
}

fn folder(name: &'static str, files: &[(&'static str, &'static str)], outcome: Outcome) -> Case {
    let reading = if let Doubt(_, line) = outcome { line } else { "" };
    Case { name, files: files.to_vec(), outcome, reading, right: PLANT }
}

fn workbook(name: &'static str, outcome: Outcome) -> Case {
    folder(name, &[], outcome)
}

impl Case {
    fn reading(self, reading: &'static str) -> Case {
        Case { reading, ..self }
    }

    fn right(self, right: [&'static str; 3]) -> Case {
        Case { right, ..self }
    }
}

#[rustfmt::skip]
fn once_misread() -> Vec<Case> {
    vec![
        workbook("agent-error-cell.xlsx", Refused("sheet `items`, row 3: `#N/A` is the error of a formula"))
            .reading("items.fill.agent = 'Supplier'")
            .right(["item,setup_cost,holding_cost,agent\nA,100,1,Maker\nB,50,0.5,Supplier\n", "parent,component,quantity\nA,B,2\n", "item,1,2,3\nA,10,20,30\n"]),
        sheets("agent-error-cell in CSV", ["item,setup_cost,holding_cost,agent\nTable,100,2,A\nLeg,60,0.25,#NV\nScrew,90,0.05,A\n", BOM, DEMAND], Refused("`#NV` is the error"))
            .reading("items.columns.agent = 'ignore'"),
        sheets("bom-exploded-per-product", [ITEMS_WITH_TOP, "End item,Parent,Component,Qty\nTable,Table,Leg,4\nTable,Leg,Screw,2\nTop,Top,Leg,2\nTop,Leg,Screw,2\n", DEMAND], Right)
            .right([ITEMS_WITH_TOP, "parent,component,quantity\nTable,Leg,4\nLeg,Screw,2\nTop,Leg,2\n", DEMAND]),
        sheets("bom-inactive-version", [ITEMS, "Parent,Is Active,Component,Qty\nTable,1,Leg,4\nLeg,0,Screw,3\nLeg,1,Screw,2\n", DEMAND], Doubt("repeated_rows", "bom.keep.\"Is Active\" = 1")),
        sheets("bom-levels-under-product", [ITEMS, "Product,Level,Component,Qty\nTable,1,Leg,4\nTable,2,Screw,2\n", DEMAND], Refused("line 3: the level 2 of item `Screw` contradicts its parent `Table`; in reading.toml, say `bom.form = \"levels\"`"))
            .reading("bom.form = 'levels'"),
        sheets("bom-levels-under-material", [ITEMS, "Material,Level,Component,Qty\nTable,1,Leg,4\nTable,2,Screw,2\n", DEMAND], Refused("contradicts its parent"))
            .reading("bom.form = 'levels'"),
        sheets("bom-outline-from-zero", [ITEMS_WITH_TOP, "level,item,qty\n0,Table,1\n1,Leg,4\n1.1,Screw,2\n2,Top,1\n", DEMAND], Right).right(WITH_TOP),
        sheets("bom-outline-from-1.0", [ITEMS_WITH_TOP, "level,item,qty\n1.0,Table,1\n1.1,Leg,4\n1.1.1,Screw,2\n1.2,Top,1\n", DEMAND], Right).right(WITH_TOP),
        workbook("bom-outline-sorted.xlsx", Right).right(WITH_TOP),
        sheets("bom-parent-once", [ITEMS, "parent,component,quantity\nTable,Leg,4\n,Screw,8\n", DEMAND], Doubt("empty_cell", "bom.fill.parent = \"above\""))
            .right([ITEMS, "parent,component,quantity\nTable,Leg,4\nTable,Screw,8\n", DEMAND]),
        sheets("bom-parent-quantity", [ITEMS, "Parent,Parent Qty,Component,Qty\nTable,10,Leg,40\nLeg,1,Screw,2\n", DEMAND], Doubt("unused_column", "bom.columns.\"Parent Qty\" = \"base\"")),
        sheets("bom-stock-uom", ["item,setup_cost,holding_cost,Stock UOM\nTable,100,2,Nos\nLeg,60,0.25,Nos\nGlue,90,5,kg\n", "parent,component,quantity,UOM\nTable,Leg,4,Nos\nLeg,Glue,20,g\n", DEMAND], Doubt("unused_column", "items.columns.\"Stock UOM\" = \"unit\""))
            .reading("items.columns.'Stock UOM' = 'unit'\nunits.g = '0.001 kg'")
            .right(["item,setup_cost,holding_cost\nTable,100,2\nLeg,60,0.25\nGlue,90,5\n", "parent,component,quantity\nTable,Leg,4\nLeg,Glue,0.02\n", DEMAND]),
        sheets("bom-two-quantities", [ITEMS, "Product,Quantity,Component,Component Qty\nTable,1,Leg,4\nLeg,1,Screw,2\n", DEMAND], Doubt("two_columns", "bom.columns.\"Component Qty\" = \"quantity\"")),
        sheets("bom-unit-dozens", ["item,setup_cost,holding_cost,Unit of Measure\nTable,100,2,Units\nLeg,60,0.25,Units\nScrew,90,0.05,Units\n", "parent,component,quantity,Unit of Measure\nTable,Leg,4,Units\nLeg,Screw,1,Dozens\n", DEMAND], Doubt("units", "units.Dozens = \"1 Units\""))
            .reading("units.Dozens = '12 Units'")
            .right([ITEMS, "parent,component,quantity\nTable,Leg,4\nLeg,Screw,12\n", DEMAND]),
        sheets("cost-currency-column", ["item,setup_cost,holding_cost,currency\nTable,100,2,EUR\nLeg,9000,37.5,JPY\nScrew,90,0.05,EUR\n", BOM, DEMAND], Doubt("currency", "units.JPY = \"1 EUR\""))
            .reading("units.JPY = '1/150 EUR'"),
        sheets("cost-header-in-thousands", ["Artikel,Rüstkosten (T€),Lagerkosten (€)\nTable,0.1,2\nLeg,0.06,0.25\nScrew,0.09,0.05\n", BOM, DEMAND], Doubt("header", "items.scale.\"Rüstkosten (T€)\" = 1000")),
        sheets("cost-title-in-thousands", ["Kosten in T€\n\nArtikel;Rüstkosten;Lagerkosten\nTable;0,1;2\nLeg;0,06;0,25\nScrew;0,09;0,05\n", BOM, DEMAND], Doubt("header", "items.scale.setup_cost = 1000"))
            .reading("items.scale.setup_cost = 1000\nitems.scale.holding_cost = 1"),
        sheets("cost-title-per-year", ["Holding costs are per year\nitem,setup_cost,holding_cost\nTable,100,104\nLeg,60,13\nScrew,90,2.6\n", BOM, DEMAND], Doubt("header", "items.scale.holding_cost = \"1/52\"")),
        sheets("demand-title-in-thousands", [ITEMS, BOM, "Forecast ('000 units)\nitem,1,2,3,4\nTable,0.01,0.02,0.03,0.04\n"], Doubt("header", "demand.scale.quantity = 1000")),
        sheets("bom-title-per-100", [ITEMS, "Quantities per 100 pieces\nparent,component,quantity\nTable,Leg,400\nLeg,Screw,200\n", DEMAND], Doubt("header", "bom.scale.quantity = \"1/100\"")),
        sheets("titles that tell no size", ["Plant 1000 / 0001 by Mrs Try (EUR)\nitem,setup_cost,holding_cost\nTable,100,2\nLeg,60,0.25\nScrew,90,0.05\n", BOM, "Demand per week of plant 1000/100\nitem,1,2,3,4\nTable,10,20,30,40\n"], Right),
        sheets("demand-in-money", [ITEMS, BOM, "item,period,Forecast (€)\nTable,1,100\nTable,2,200\nTable,3,300\nTable,4,400\n"], Doubt("header", "demand.scale.\"Forecast (€)\" = 1"))
            .reading("demand.scale.quantity = 0.1"),
        sheets("bom-parent-called-name", [ITEMS, "Name,Member Item,Member Quantity\nTable,Leg,4\nLeg,Screw,2\n", DEMAND], Refused("`bom.columns.Name = \"parent\"`"))
            .reading("bom.columns = { Name = 'parent', 'Member Item' = 'component', 'Member Quantity' = 'quantity' }"),
        sheets("bom-with-ruled-lines", [ITEMS, "-----\n|Material|Component|Quantity|\n|------|\n|Table |Leg | 4|\n|Leg |Screw | 2|\n-----\n", DEMAND], Right),
        sheets("cost-header-in-millions", ["item,Setup cost ($M),holding_cost\nTable,0.0001,2\nLeg,0.00006,0.25\nScrew,0.00009,0.05\n", BOM, DEMAND], Doubt("header", "items.scale.\"Setup cost ($M)\" = 1"))
            .reading("items.scale.setup_cost = 1e6"),
        workbook("cost-holding-percent.xlsx", Doubt("percentage", "items.scale.\"Holding cost\" = \"Unit cost\"")),
        sheets("cost-holding-percent in CSV", ["item,Setup cost,Unit cost,Holding cost\nTable,100,100,2%\nLeg,60,12.5,2%\nScrew,90,2.5,2%\n", BOM, DEMAND], Refused("`items.scale.\"Holding cost\" = \"Unit cost\"`"))
            .reading("items.scale.'Holding cost' = 'Unit cost'"),
        sheets("demand-computed-decimals", ["item,setup_cost,holding_cost\nTable,400,0.865385\nLeg,250,0.052885\nScrew,80,0.033654\n", BOM, "item,period,quantity\nTable,1,3000.3333333333\nTable,20,3000\nTable,40,150000\nTable,52,3000\n"], Warned("the demand of item `Table` from 3000.333333 to 3000.33333"))
            .right(["item,setup_cost,holding_cost\nTable,400,0.865385\nLeg,250,0.052885\nScrew,80,0.033654\n", BOM, "item,period,quantity\nTable,1,3000.33333\nTable,20,3000\nTable,40,150000\nTable,52,3000\n"]),
        sheets("bom-computed-decimals", ["item,setup_cost,holding_cost\nTable,100000,2\nLeg,99000,0.25\nScrew,98000,0.05\n", "parent,component,quantity\nTable,Leg,0.142857\nLeg,Screw,0.583333\n", DEMAND], Warned("rounded to 5 significant digits"))
            .right(["item,setup_cost,holding_cost\nTable,100000,2\nLeg,99000,0.25\nScrew,98000,0.05\n", "parent,component,quantity\nTable,Leg,0.14286\nLeg,Screw,0.58333\n", DEMAND]),
        sheets("demand-due-column", [ITEMS, BOM, "Item,Quantity,Due\nTable,10,2027-01-01\nTable,20,2027-02-01\nTable,30,2027-03-01\nTable,40,2027-04-01\n"], Doubt("role", "demand.columns.Due = \"period\"")),
        sheets("demand-fiscal-year", [ITEMS, BOM, "item,Fiscal Year,Month,quantity\nTable,2026,Sep,10\nTable,2027,Oct,20\nTable,2027,Nov,30\nTable,2027,Dec,40\nTable,2027,Jan,10\nTable,2027,Feb,20\n"], Doubt("calendar", "calendar.order = \"listed\""))
            .right([ITEMS, BOM, "item,1,2,3,4,5,6\nTable,10,20,30,40,10,20\n"]),
        sheets("demand-fiscal-year, sorted", [ITEMS, BOM, "item,Fiscal Year,Month,quantity\nTable,2026,Sep,10\nTable,2027,Dec,40\nTable,2027,Nov,30\nTable,2027,Oct,20\n"], Doubt("calendar", "calendar.order = \"time\""))
            .reading("calendar.year_starts = 'Oct'"),
        sheets("demand-items-as-columns", [ITEMS, BOM, "Date,Table,Leg\n2027-01-01,10,0\n2027-02-01,20,0\n2027-03-01,30,0\n2027-04-01,40,0\n"], Right),
        workbook("demand-month-typed-as-day.xlsx", Doubt("calendar", "calendar.order = \"listed\"")),
        sheets("demand-month-typed-as-day in CSV", [ITEMS, BOM, "item,Nov-26,Dec-26,Jan-26,Feb-26\nTable,10,20,30,40\n"], Doubt("calendar", "calendar.order = \"listed\"")),
        sheets("demand-named-subtotal", [ITEMS, BOM, "item,region,customer,period,quantity\nTable,North,x,1,20\nTable,North,y,1,10\nTable,North Total,,1,30\nTable,North,x,2,5\nTable,North Total,,2,5\n"], Doubt("repeated_rows", "demand.drop.region = \"North Total\""))
            .reading("demand.drop.region = 'North Total'\ndemand.repeats = 'add'\ndemand.columns.customer = 'ignore'")
            .right([ITEMS, BOM, "item,1,2\nTable,30,5\n"]),
        sheets("demand-rows-out-of-order", [ITEMS, BOM, "item,month,quantity\nTable,2,10\nTable,3,10\nTable,7,10\nTable,12,10\nTable,4,0\nTable,1,500\n"], Doubt("calendar", "calendar.order = \"time\""))
            .right([ITEMS, BOM, "item,1,2,3,7,12\nTable,500,10,10,10,10\n"]),
        workbook("demand-two-header-rows.xlsx", Right),
        sheets("demand-wrapped-header", [ITEMS, BOM, "item,\"Week\n1\",\"Week\n2\",\"Week\n3\",\"Week\n4\"\nTable,10,20,30,40\n"], Right),
        sheets("demand-year-beside-week-1", [ITEMS, BOM, "item,Year,Week,quantity\nTable,2025,51,10\nTable,2025,52,20\nTable,2025,1,30\nTable,2026,2,40\n"], Doubt("calendar", "calendar.order = \"listed\"")),
        sheets("lead-time-of-end-item", ["item,setup_cost,holding_cost,lead_time\nTable,100,2,2\nLeg,60,0.25,0\nScrew,90,0.05,0\n", BOM, DEMAND], Warned("line 2: the lead time of item `Table` has no effect"))
            .right(["item,setup_cost,holding_cost,lead_time\nTable,100,2,2\nLeg,60,0.25,0\nScrew,90,0.05,0\n", BOM, DEMAND]),
        sheets("lead-time-unit-column", ["item,setup_cost,holding_cost,lead_time,lead_time_unit\nTable,100,2,0,days\nLeg,60,0.25,7,days\nScrew,90,0.05,0,days\n", BOM, "item,2027-W01,2027-W02,2027-W03,2027-W04\nTable,0,20,30,40\n"], Right)
            .right(WITH_LEAD),
        sheets("lead-time-in-header", ["item,setup_cost,holding_cost,Lead time (days)\nTable,100,2,0\nLeg,60,0.25,5\nScrew,90,0.05,0\n", BOM, "item,2027-W01,2027-W02,2027-W03,2027-W04\nTable,0,20,30,40\n"], Refused("`items.scale.\"Lead time (days)\" = \"1/7\"`"))
            .reading("items.scale.'Lead time (days)' = '1/7'")
            .right(WITH_LEAD),
        workbook("ods-formula-empty-text.ods", Right).right([ITEMS, BOM, "item,1,2,3,4\nTable,10,20,0,40\n"]),
    ]
}

#[rustfmt::skip]
fn exports() -> Vec<Case> {
    vec![
        folder("database tables of two plants, with prices for a hundred", &[
            ("MARC.txt", "Tabelle MARC\n\nMATNR;WERKS;LOSFX;STPRS;PEINH;PLIFZ\nTable;1000;100,00;40.000,00;100;0\nLeg;1000;60,00;5.000,00;100;5\nLeg;2000;75,00;51,00;1;20\nScrew;1000;90,00;10,00;1;0\n"),
            ("STPO.txt", "MATNR;STLAL;BMENG;IDNRK;MENGE;MEINS\nTable;01;100;Leg;400;ST\nTable;02;100;Leg;300;ST\nLeg;01;1.000;Screw;2.000;ST\n"),
            ("PBED.txt", "MATNR;PERXX;PLNMG\nTable;202702;20\nTable;202703;30\nTable;202704;40\n"),
        ], Refused("it has no items.csv"))
            .reading("[items]\nsheet = 'MARC.txt'\nkeep.WERKS = 1000\nscale = { STPRS = ['0.26/52', '1/PEINH'], PLIFZ = '1/7' }\n\
                      columns = { MATNR = 'item', LOSFX = 'setup_cost', STPRS = 'holding_cost', PLIFZ = 'lead_time' }\n\
                      [bom]\nsheet = 'STPO.txt'\ndecimal = ','\nkeep.STLAL = '01'\n\
                      columns = { MATNR = 'parent', BMENG = 'base', IDNRK = 'component', MENGE = 'quantity', MEINS = 'unit' }\n\
                      [demand]\nsheet = 'PBED.txt'\ncolumns = { MATNR = 'item', PERXX = 'period', PLNMG = 'quantity' }\n\
                      calendar.period = 'week'\ncalendar.first = 202701")
            .right(WITH_LEAD),
        sheets("a multi-level list that has its end item only in the title", [ITEMS_WITH_TOP, "Material Table\n\nExplosion level,Item,Component,Comp. Qty (CUn)\n.1,0010,Leg,4\n..2,0010,Screw,2\n.1,0020,Top,1\n", DEMAND], Refused("`bom.columns.\"Comp. Qty (CUn)\" = \"quantity\"`"))
            .reading("bom.columns.'Comp. Qty (CUn)' = 'quantity'\nbom.columns.Item = 'ignore'\nbom.end_item = 'Table'")
            .right(WITH_TOP),
        folder("records whose lines go on in rows of their own, and orders with a state", &[
            ("product.template.csv", "Internal Reference,Name,Setup cost,Holding cost\nTable,Dining table,100,2\nLeg,Turned leg,60,0.25\nScrew,Screw M6,90,0.05\nTop,Table top,40,0.5\n"),
            ("mrp.bom.csv", "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity\nTable,2.0,Leg,8.0\n,,Top,2.0\nLeg,1.0,Screw,2.0\n"),
            ("sale.order.line.csv", "Order,Product,Delivery Date,Quantity,Status\nS1,Table,2027-01-05 09:00:00,10,sale\nS2,Table,2027-01-11 10:00:00,15,sale\nS3,Table,2027-01-17 23:00:00,5,sale\nS4,Table,2027-01-19 08:00:00,99,cancel\nS5,Table,2027-01-22 08:00:00,30,done\nS5,Delivery,2027-01-22 08:00:00,1,done\nS6,Table,2027-01-29 08:00:00,40,sale\n"),
        ], Refused("`bom.sheet = \"mrp.bom.csv\"`"))
            .reading("items.sheet = 'product.template.csv'\nitems.columns = { 'Internal Reference' = 'item', Name = 'ignore' }\nbom.sheet = 'mrp.bom.csv'\n\
                      bom.columns = { Quantity = 'base', 'BoM Lines/Component' = 'component', 'BoM Lines/Quantity' = 'quantity' }\n\
                      bom.fill = { Product = 'above', Quantity = 'above' }\ndemand.sheet = 'sale.order.line.csv'\n\
                      demand.keep.Status = ['sale', 'done']\ndemand.unknown_items = 'ignore'\ndemand.other_columns = 'ignore'\ncalendar.period = 'week'")
            .right(WITH_TOP),
        sheets("lead times as date formulas, and a forecast by version", ["No.,Description,Order Cost,Carrying Cost,Lead Time Calculation\nTable,Dining table,100,2,\nLeg,Turned leg,60,0.25,1W\nScrew,Screw M6,90,0.05,0D\n", "Production BOM No.,Type,No.,Quantity per\nTable,Item,Leg,4\nTable,,Glue first,0\nLeg,Item,Screw,2\n", "Forecast Name,Item No.,Forecast Date,Forecast Quantity\nLIVE,Table,01/04/27,0\nLIVE,Table,01/11/27,20\nLIVE,Table,01/18/27,30\nLIVE,Table,01/25/27,40\nOLD,Table,01/11/27,25\n"], Refused("`items.columns.\"No.\" = \"item\"`"))
            .reading("items.columns = { 'No.' = 'item', 'Lead Time Calculation' = 'lead_time' }\nbom.columns = { 'Production BOM No.' = 'parent', 'No.' = 'component' }\n\
                      bom.keep.Type = 'Item'\ndemand.columns = { 'Forecast Date' = 'period', 'Forecast Quantity' = 'quantity' }\ndemand.keep.'Forecast Name' = 'LIVE'")
            .right(WITH_LEAD),
        sheets("an exploded list with the quantities for ten end items", [ITEMS, "Level,Part,Qty\n0,Table,10\n1,Leg,40\n2,Screw,80\n", DEMAND], Refused("`bom.quantities = \"per_end_item\"`"))
            .reading("bom.quantities = 'per_end_item'"),
        folder("one sheet for the items and their demand", &[
            ("master.csv", "Part,Setup cost,Holding cost,Nov,Dec,Jan,Feb\nTable,100,2,10,20,30,40\nLeg,60,0.25,,,,\nScrew,90,0.05,,,,\n"),
            ("bom.csv", BOM),
        ], Refused("it has no demand.csv"))
            .reading("items.sheet = 'master.csv'\ndemand.sheet = 'master.csv'\nitems.other_columns = 'ignore'\ndemand.other_columns = 'ignore'\ncalendar.first = 'Nov'"),
        sheets("a dump without headers, with a spreadsheet's numbers for dates", ["Table|100|2\nLeg|60|0.25\nScrew|90|0.05\n", BOM, "Table|46391|10\nTable|46398|20\nTable|46405|30\nTable|46412|40\n"], Refused("no header was found"))
            .reading("items.header = 0\nitems.columns = { '#1' = 'item', '#2' = 'setup_cost', '#3' = 'holding_cost' }\ndemand.header = 0\n\
                      demand.columns = { '#1' = 'item', '#2' = 'period', '#3' = 'quantity' }\ncalendar.dates = 'serial'"),
        sheets("a row for each year, and a column for each quarter", [ITEMS, BOM, "SKU,Year,Q1,Q2,Q3,Q4,Total\nTable,2027,0,0,10,20,30\nTable,2028,30,40,0,0,70\n"], Doubt("unused_column", "demand.columns.Year = \"year\""))
            .reading("demand.columns.Year = 'year'\ncalendar.first = '2027-Q3'\ncalendar.last = '2028-Q2'"),
        sheets("a list of stock movements, in which demand has a minus sign at its end", [ITEMS, BOM, "Material;Date;MRP element;Rec./reqd qty;Available qty\nTable;04.01.2027;Stock;5;5\nTable;06.01.2027;CusOrd;10-;5-\nTable;03.02.2027;CusOrd;20-;25-\nTable;09.02.2027;PldOrd;25;0\nTable;31.03.2027;IndReq;30-;30-\nTable;01.04.2027;IndReq;40-;70-\n"], Refused("`demand.columns.\"Rec./reqd qty\" = \"quantity\"`"))
            .reading("demand.columns.'Rec./reqd qty' = 'quantity'\ndemand.scale.quantity = -1\ndemand.keep.'MRP element' = ['CusOrd', 'IndReq']\n\
                      demand.columns.'Available qty' = 'ignore'\ncalendar.period = 'month'"),
        sheets("a printed report, with its header on each page and a footer", [ITEMS, BOM, "Open orders,,\nPart No,Need Date,Qty\nTable,1/2/2027,10\nTable,1/3/2027,20\nPart No,Need Date,Qty\nTable,1/4/2027,30\nTable,1/5/2027,40\n*** End of report ***,,\n"], Refused("`demand.skip = 8`"))
            .reading("demand.skip = 8\ncalendar.dates = 'dmy'"),
        sheets("demand in cases, under names of the firm's own", ["item,setup_cost,Holding cost per year\nTable,100,24\nLeg,60,3\nScrew,90,0.6\n", BOM, "Item,Per case,Spring,Summer,Autumn,Winter\nTable,5,2,4,6,8\n"], Refused("the header lacks the column `period`"))
            .reading("demand.columns = { Spring = 'quantity', Summer = 'quantity', Autumn = 'quantity', Winter = 'quantity' }\n\
                      demand.scale.quantity = 'Per case'\ncalendar.order = 'listed'\nitems.scale.holding_cost = '1/12'"),
        sheets("two years of months under a row of years", [ITEMS, BOM, ",2027,,2028,\nitem,Jun,Dec,Jun,Dec\nTable,10,20,30,40\n"], Refused("`calendar.order = \"listed\"`"))
            .reading("calendar.order = 'listed'\ndemand.header = 2"),
    ]
}

#[test]
fn each_case_is_right_doubted_or_refused_and_then_right_with_its_reading() {
    let failures: Vec<String> = (once_misread().iter().chain(&exports()))
        .filter_map(|case| Some(format!("{}: {}", case.name, check(case).err()?)))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn a_rounding_is_a_doubt_if_it_moves_a_number_noticeably() {
    let items =
        "item,setup_cost,holding_cost\nA,100,2\nB,60,0.25\nC,90,0.05\nD,80,0.05\nE,70,0.05\nF,50,0.05\n";
    let bom = "parent,component,quantity\nA,B,0.142857\nB,C,0.583333\nC,D,0.142857\n";
    for (bom, kinds) in
        [(bom.to_owned(), &[][..]), (format!("{bom}D,E,0.583333\nE,F,0.142857\n"), &["rounding"])]
    {
        let loaded = read_sheets([items, &bom, "item,1,2\nA,10,20\n"]).unwrap();
        assert!(loaded.caveats[0].contains("significant digits"));
        assert_eq!(loaded.doubts.iter().map(|doubt| doubt.kind()).collect::<Vec<_>>(), kinds);
    }
}

fn check(case: &Case) -> Result<(), String> {
    let folder = tempfile::tempdir().unwrap();
    let (path, inspection) = lay_out(case, folder.path());
    let read = || dmlulsp::read(&path).map_err(|error| error.to_string());
    let right = read_sheets(case.right)?.instance;
    let ensure = |holds: bool, fault: String| if holds { Ok(()) } else { Err(fault) };
    match (case.outcome, read()) {
        (Right, Ok(loaded)) => ensure(loaded.caveats.is_empty(), loaded.caveats.join("\n"))?,
        (Warned(text), Ok(loaded)) => {
            ensure(loaded.caveats.concat().contains(text), loaded.caveats.join("\n"))?
        }
        (Doubt(kind, line), Ok(loaded)) => {
            let offers =
                |doubt: &dmlulsp::Doubt| doubt.kind() == kind && doubt.text().contains(&format!("`{line}`"));
            ensure(loaded.doubts.iter().any(offers), format!("the doubts are {:?}", loaded.caveats))?;
        }
        (Refused(text), Err(error)) => ensure(error.contains(text), error)?,
        (_, other) => return Err(format!("without a reading: {:?}", other.map(|loaded| loaded.caveats))),
    }

    // A reading that is written and not edited changes nothing.
    let (written, before) = (inspection.reading_text().unwrap(), read());
    std::fs::write(&inspection.reading_file, &written).unwrap();
    let gist = |loaded: Result<Loaded, String>| loaded.ok().map(|loaded| (loaded.instance, loaded.caveats));
    let (before, after) = (gist(before), gist(read()));
    ensure(
        before == after,
        format!("the written reading gives {:?}:\n{written}", after.map(|after| after.1)),
    )?;

    for reading in [case.reading.to_owned(), written + case.reading] {
        std::fs::write(&inspection.reading_file, &reading).unwrap();
        let Loaded { instance, doubts, files, .. } = read().map_err(|error| format!("{error}\n{reading}"))?;
        ensure(
            doubts.is_empty(),
            format!("{}\n{reading}", doubts.iter().map(|doubt| doubt.text()).collect::<String>()),
        )?;
        ensure(is_same(&instance, &right), instance.to_json())?;
        assert!(files.contains(&inspection.reading_file));
        assert_eq!(dmlulsp::parse(&instance.to_json(), "a.json".as_ref()).unwrap().instance, instance);
    }
    Ok(())
}

/// Puts a case's files into a folder, and returns the instance's path.
fn lay_out(case: &Case, folder: &Path) -> (PathBuf, Inspection) {
    if case.files.is_empty() {
        let bytes =
            std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/cases").join(case.name))
                .unwrap();
        std::fs::write(folder.join(case.name), &bytes).unwrap();
        return (folder.join(case.name), Inspection::of_workbook(&folder.join(case.name), &bytes));
    }
    case.files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    (folder.to_owned(), Inspection::of_folder(folder))
}

/// The same but for the periods' labels.
fn is_same(one: &Instance, other: &Instance) -> bool {
    let text = |instance: &Instance| {
        instance.to_json().lines().filter(|line| !line.contains("period_labels")).collect::<String>()
    };
    text(one) == text(other)
}
