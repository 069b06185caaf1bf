//! What planners call the columns.

use super::super::signs::{CURRENCY_WORDS, is_unit, lists};

/// A column that a reader looks for. Its lists have spaces between the entries and none within.
#[derive(PartialEq, Eq)]
pub(in crate::files) struct Field {
    pub(in crate::files) name: &'static str,
    synonyms: &'static str,
    /// Names that count only where the table has no better one.
    vague: &'static str,
    /// Whether it holds amounts, so that a unit may follow its name, as in `Qty (kg)`.
    /// The name of any other may be followed by a word such as `No.`.
    is_amount: bool,
}

const fn label(name: &'static str, synonyms: &'static str, vague: &'static str) -> Field {
    Field { name, synonyms, vague, is_amount: false }
}

const fn amount(name: &'static str, synonyms: &'static str, vague: &'static str) -> Field {
    Field { name, synonyms, vague, is_amount: true }
}

pub(in crate::files) const ITEM: Field = label(
    "item",
    "items part partno product sku material article artikel artikelnummer materialnummer teil",
    "name id code itemname partname productname materialname produkt produit producto artículo articolo",
);
pub(in crate::files) const SETUP_COST: Field = amount(
    "setup_cost",
    "setupcosts ordercost ordercosts orderingcost orderingcosts changeovercost fixedcost fixedordercost \
     costpersetup costperorder rüstkosten",
    "setup bestellkosten coûtdelancement",
);
pub(in crate::files) const HOLDING_COST: Field = amount(
    "holding_cost",
    "holdingcosts carryingcost carryingcosts storagecost inventorycost unitholdingcost \
     inventoryholdingcost inventorycarryingcost holdcost lagerkosten lagerhaltungskosten",
    "holding coûtdestockage",
);
pub(in crate::files) const LEAD_TIME: Field =
    amount("lead_time", "leadtimes lead lt leadtimeoffset vorlauf vorlaufzeit", "");
pub(in crate::files) const AGENT: Field = label("agent", "owner ownedby firm company firma", "agentname");
pub(in crate::files) const PARENT: Field = label(
    "parent",
    "parentitem parentpart parentsku parentmaterial parentproduct assembly baugruppe",
    "product parentname finishedgood enditem composé padre",
);
pub(in crate::files) const COMPONENT: Field = label(
    "component",
    "child childitem childpart childsku componentitem componentpart componentsku ingredient komponente",
    "componentname childname composant componente",
);
pub(in crate::files) const LEVEL: Field = label("level", "bomlevel lvl explosionlevel depth stufe ebene", "");
/// The quantity in a bill of materials.
pub(in crate::files) const USAGE: Field = amount(
    "quantity",
    "qty qtyper quantityper usage componentqty componentquantity qtyrequired quantityrequired requiredqty \
     bomqty unitsper menge anzahl",
    "amount count units quantité qté cantidad quantità quantidade",
);
/// The quantity in a demand.
pub(in crate::files) const QUANTITY: Field = amount(
    "quantity",
    "qty demand demandqty demandquantity forecast orderqty orderquantity requirement requirements \
     grossrequirements menge bedarf",
    "amount units volume lot lotsize production nachfrage quantité qté demande cantidad demanda quantità \
     quantidade",
);
/// The quantity in a plan. A plan may show the demand beside it, so no word for that names it.
pub(in crate::files) const LOT: Field = amount(
    "quantity",
    "qty orderqty orderquantity productionqty productionquantity menge",
    "amount units volume lot lotsize production produced",
);
pub(in crate::files) const PERIOD: Field = label(
    "period",
    "week wk cw kw calendarweek isoweek yearweek weekstart weekstarting weekending month yearmonth quarter \
     date duedate deliverydate bucket timeperiod periode woche monat datum",
    "day requirementdate requirementsdate requireddate needdate shipdate weekof weekcommencing kalenderwoche \
     bedarfstermin liefertermin lieferdatum période semaine mois periodo período semana fecha",
);
pub(in crate::files) const YEAR: Field = label("year", "yr isoyear calendaryear fiscalyear jahr", "");
pub(in crate::files) const UNIT: Field =
    label("unit", "uom unitofmeasure einheit", "componentunit baseunit baseunitofmeasure mengeneinheit");
pub(in crate::files) const SETUP: Field = label("setup", "setups issetup", "");

const AFTER_LABELS: &str = "no nr num number id code";
const AFTER_AMOUNTS: &str = "per in and item order setup lot parent assembly period periods day days week \
                             weeks wk wks month months year years daily weekly monthly yearly pro je tag \
                             tage woche wochen monat monate jahr";

/// How surely a header names a field. The lower, the surer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    Exact,
    Synonym,
    Vague,
}

impl Field {
    /// Every name of the field, in lower case and without spaces.
    pub(in crate::files) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.synonyms.split(' ').chain(self.vague.split_whitespace()).chain([self.name])
    }

    fn matches(&self, words: &[String]) -> Option<Match> {
        let may_follow = |word: &str| match self.is_amount {
            true => lists(AFTER_AMOUNTS, word) || lists(CURRENCY_WORDS, word) || is_unit(word),
            false => lists(AFTER_LABELS, word),
        };
        let shortest = words.iter().rposition(|word| !may_follow(word)).unwrap_or(0) + 1;
        (shortest..=words.len()).rev().find_map(|length| {
            let name = words[..length].concat();
            if name.chars().eq(self.name.chars().filter(|&c| c != '_')) {
                Some(if length == words.len() { Match::Exact } else { Match::Synonym })
            } else if lists(self.synonyms, &name) {
                Some(Match::Synonym)
            } else {
                lists(self.vague, &name).then_some(Match::Vague)
            }
        })
    }
}

/// The first of the fields that a header names.
pub(super) fn identify(header: &str, fields: &[&'static Field]) -> Option<(&'static Field, Match)> {
    if header.len() > 80 || !header.contains(char::is_alphabetic) {
        return None;
    }
    let words = words(header);
    fields.iter().find_map(|&field| Some((field, field.matches(&words)?)))
}

/// A text's words in lower case. A `%` is kept, since a rate is not an amount.
pub(in crate::files) fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '%');
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}
