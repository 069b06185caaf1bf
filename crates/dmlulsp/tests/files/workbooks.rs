//! Workbooks that other programs wrote (see `data/workbooks/make.py`), and ones past the limits.

use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};

use dmlulsp::{Loaded, Rng};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::{assert_refused, cost_of_single_lots, read_sheets};

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/workbooks").join(name)
}

fn read(bytes: &[u8]) -> Result<Loaded, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    dmlulsp::read(file.path()).map_err(|error| error.to_string())
}

/// A sample with one of its parts changed.
fn edited(name: &str, part: &str, mut edit: impl FnMut(&str) -> String) -> Vec<u8> {
    let mut old = ZipArchive::new(std::fs::File::open(sample(name)).unwrap()).unwrap();
    let mut new = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..old.len() {
        let mut file = old.by_index(index).unwrap();
        if file.name_raw() != part.as_bytes() {
            new.raw_copy_file(file).unwrap();
            continue;
        }
        let mut text = String::new();
        file.read_to_string(&mut text).unwrap();
        new.start_file(part, SimpleFileOptions::default().compression_method(CompressionMethod::Stored))
            .unwrap();
        new.write_all(edit(&text).as_bytes()).unwrap();
    }
    new.finish().unwrap().into_inner()
}

#[test]
fn every_programs_workbook_is_the_same_instance_as_the_csv_files() {
    let csv = read_sheets([
        "item,setup_cost,holding_cost\nShelf,100,2\nBoard,60,0.5\n4711,20,0.01\nGlue,30,0.4\n",
        "parent,component,quantity\nShelf,Board,3\nShelf,4711,8\nShelf,Glue,1.125\n",
        "item,period,quantity\nShelf,2027-01-04,20\nShelf,2027-01-18,30\nShelf,2027-01-25,10\n",
    ]);
    let csv = csv.unwrap().instance;
    assert_eq!(cost_of_single_lots(&csv), 390.0);
    for name in [
        "openpyxl.xlsx",
        "xlsxwriter.xlsx",
        "pandas.xlsx",
        "pandas.ods",
        "pandas-merged.xlsx",
        "libreoffice-merged.ods",
        "libreoffice.xlsx",
        "libreoffice.ods",
    ] {
        let loaded = dmlulsp::read(sample(name)).unwrap();
        assert_eq!((&loaded.instance, &loaded.files), (&csv, &vec![sample(name)]), "{name}");
        let says_it = |caveat: &String| {
            caveat.starts_with(&format!("{name}, sheet `"))
                && caveat.contains("`Capacity` has numbers, but is not used")
        };
        assert!(loaded.caveats.iter().any(says_it), "{:?}", loaded.caveats);
    }
    for name in ["pandas.xlsx", "pandas.ods"] {
        let verdict = dmlulsp::read_plan(sample(name), &csv).unwrap().verdict;
        assert_eq!((verdict.is_feasible(), csv.amount(verdict.total())), (true, 390.0));
    }
}

#[test]
fn a_formula_that_was_never_calculated_is_not_read_as_zero() {
    for (name, place) in [
        ("openpyxl-formula.xlsx", "sheet `Demand`, row 4"),
        ("xlsxwriter-formula.xlsx", "sheet `Sheet2`, row 2"),
    ] {
        let message = format!("{place}: the demand `=...` is a formula that was saved without its value");
        assert_refused(read(&std::fs::read(sample(name)).unwrap()), &message);
    }
}

#[test]
fn a_number_that_is_merged_over_two_rows_is_refused() {
    let merge = "</sheetData><mergeCells><mergeCell ref=\"B2:B3\"/></mergeCells>";
    let bytes =
        edited("xlsxwriter.xlsx", "xl/worksheets/sheet3.xml", |xml| xml.replace("</sheetData>", merge));
    assert_refused(read(&bytes), "row 3: the setup cost `100` is in a cell that is merged");
}

#[test]
fn a_sheets_columns_count_for_more_than_a_vague_name() {
    let renamed = edited("xlsxwriter.xlsx", "xl/workbook.xml", |xml| xml.replace("Sheet1", "Products"));
    assert_eq!(cost_of_single_lots(&read(&renamed).unwrap().instance), 390.0);
}

#[test]
fn a_hidden_sheet_is_a_doubt_whether_it_is_read_or_not() {
    for (name, text) in
        [("demand", "is hidden, but is read as `demand`"), ("plan", "is hidden, and is not used")]
    {
        let hide = |xml: &str| {
            xml.replace(&format!("name=\"{name}\""), &format!("state=\"hidden\" name=\"{name}\""))
        };
        let bytes =
            edited("pandas.xlsx", "xl/workbook.xml", |xml| hide(&xml.replace("state=\"visible\"", "")));
        let doubts = read(&bytes).unwrap().doubts;
        assert!(
            doubts.iter().any(|doubt| doubt.kind() == "hidden_sheet" && doubt.text().contains(text)),
            "{doubts:?}"
        );
    }
}

#[test]
fn hidden_rows_and_columns_are_a_doubt_that_a_reading_settles() {
    let xlsx = |old: &str, new: &str| {
        edited("xlsxwriter.xlsx", "xl/worksheets/sheet1.xml", |xml| xml.replace(old, new))
    };
    let ods = |tag: &str| {
        edited("libreoffice.ods", "content.xml", |xml| {
            xml.replace(tag, &format!("{tag}table:visibility=\"collapse\" "))
        })
    };
    let row = xlsx("<row r=\"3\"", "<row hidden=\"1\" r=\"3\"");
    let column = xlsx("<sheetData>", "<cols><col min=\"3\" max=\"3\" hidden=\"1\"/></cols><sheetData>");
    for (bytes, cause) in [
        (&row, "row 3: rows that are hidden or filtered out are read, 1 in all"),
        (&column, "is hidden, but is read"),
        (&ods("<table:table-row "), "filtered out are read"),
        (&ods("<table:table-column "), "is hidden, but is read"),
    ] {
        let doubts = read(bytes).unwrap().doubts;
        assert!(
            doubts.iter().any(|doubt| doubt.kind() == "hidden_cells" && doubt.cause().contains(cause)),
            "{doubts:?}"
        );
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.xlsx"), row).unwrap();
    for (choice, cost) in [("read", 390.0), ("skip", 330.0)] {
        std::fs::write(folder.path().join("a.reading.toml"), format!("bom.hidden = '{choice}'")).unwrap();
        let loaded = dmlulsp::read(folder.path().join("a.xlsx")).unwrap();
        assert!(loaded.doubts.iter().all(|doubt| doubt.kind() != "hidden_cells"));
        assert_eq!(cost_of_single_lots(&loaded.instance), cost);
    }
}

#[test]
fn a_percentage_in_an_ods_file_is_a_doubt() {
    let bytes = edited("libreoffice.ods", "content.xml", |xml| {
        xml.replace("\"float\" office:value=\"0.01\"", "\"percentage\" office:value=\"0.01\"")
    });
    assert!(read(&bytes).unwrap().doubts.iter().any(|doubt| doubt.kind() == "percentage"));
}

#[test]
fn costs_that_are_shown_in_two_currencies_are_a_doubt() {
    let has_doubt = |bytes: &[u8]| read(bytes).unwrap().doubts.iter().any(|doubt| doubt.kind() == "currency");
    let in_ods = |currency: &str| {
        edited("libreoffice.ods", "content.xml", |xml| {
            let money = |currency: &str, value: &str| {
                format!("\"currency\" office:currency=\"{currency}\" office:value=\"{value}\"")
            };
            xml.replace("\"float\" office:value=\"0.5\"", &money("EUR", "0.5"))
                .replace("\"float\" office:value=\"0.01\"", &money(currency, "0.01"))
        })
    };
    assert_eq!([has_doubt(&in_ods("EUR")), has_doubt(&in_ods("JPY"))], [false, true]);
    assert!(has_doubt(&std::fs::read(sample("openpyxl-currencies.xlsx")).unwrap()));
}

#[test]
fn a_missing_sheet_and_an_error_in_a_cell_are_named() {
    let without_bom = edited("xlsxwriter.xlsx", "xl/worksheets/sheet1.xml", |_| {
        "<worksheet><sheetData/></worksheet>".into()
    });
    assert_refused(
        read(&without_bom),
        "it has no sheet `bom`; it needs items, bom and demand, and has `Sheet1`",
    );
    let error = edited("xlsxwriter.xlsx", "xl/worksheets/sheet2.xml", |xml| {
        xml.replace("><v>30</v>", " t=\"e\"><v>#REF!</v>")
    });
    assert_refused(read(&error), "sheet `Sheet2`, row 2: the demand `#REF!` is not a number");
}

#[test]
fn a_workbook_that_declares_too_much_is_refused_before_it_is_unpacked() {
    // Only the directory is changed, so unpacking could not have shown this size.
    let declaring = |size: u32| {
        let mut bytes = std::fs::read(sample("xlsxwriter.xlsx")).unwrap();
        let name = bytes.windows(24).rposition(|name| name == b"xl/worksheets/sheet1.xml").unwrap();
        bytes[name - 22..name - 18].copy_from_slice(&size.to_le_bytes());
        bytes
    };
    assert_refused(read(&declaring(3 << 30)), "would unpack to 3073 MiB, which is past the limit of 128 MiB");
    assert_refused(read(&declaring(10)), "the workbook cannot be read");
}

#[test]
fn a_small_workbook_cannot_stand_for_a_huge_one() {
    let ods = |rows: &str| {
        edited("pandas.ods", "content.xml", |xml| {
            xml.replacen("</table:table>", &format!("{rows}</table:table>"), 1)
        })
    };
    let repeated = |rows: u64, columns: u64, cell: &str| {
        format!(
            "<table:table-row table:number-rows-repeated=\"{rows}\"><table:table-cell \
             table:number-columns-repeated=\"{columns}\" {cell}</table:table-cell></table:table-row>"
        )
    };
    assert!(read(&ods(&repeated(1_000_000, 16_000, ">"))).is_ok());
    assert_refused(read(&ods(&repeated(1_000_000, 90, "office:value=\"1\">"))), "limit of 5000000 cells");
    let spaces = "office:value-type=\"string\"><text:p><text:s text:c=\"30000\"/></text:p>";
    assert_refused(read(&ods(&repeated(1000, 1000, spaces))), "text is past the limit");

    let far: String =
        (10..1000).map(|row| format!("<row r=\"{row}\"><c r=\"XFD{row}\"><v>1</v></c></row>")).collect();
    let xlsx = edited("xlsxwriter.xlsx", "xl/worksheets/sheet1.xml", |xml| {
        xml.replace("</sheetData>", &format!("{far}</sheetData>"))
    });
    assert_refused(read(&xlsx), "limit of 5000000 cells");
}

#[test]
fn a_damaged_workbook_gives_an_instance_or_an_error_but_no_panic() {
    let whole = std::fs::read(sample("openpyxl.xlsx")).unwrap();
    assert_refused(read(&whole[..whole.len() / 2]), "the workbook cannot be read");
    let (mut rng, mut accepted) = (Rng::new(1), 0);
    let parts = [("xlsxwriter.xlsx", "xl/worksheets/sheet2.xml"), ("pandas.ods", "content.xml")];
    for (name, part) in parts.into_iter().cycle().take(300) {
        let bytes = edited(name, part, |xml| {
            let digits: Vec<usize> =
                xml.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
            let at = digits[rng.below(digits.len())];
            format!(
                "{}{}{}",
                &xml[..at],
                ["", "-", "0", "e308", "4294967295", "<"][rng.below(6)],
                &xml[at + 1..]
            )
        });
        accepted += usize::from(read(&bytes).is_ok());
    }
    assert!((10..290).contains(&accepted), "{accepted}");
}
