//! The tables of an instance, the roles of their columns, and what planners call them.
//!
//! These names only draft a reading. A column under any other name gets its role from the reading file.

use crate::names::{lists, words};
use crate::units::{is_currency, is_unit, seconds_in};

/// What a column is for. Its lists have spaces between the entries and none within.
#[derive(Debug)]
pub struct Role {
    pub(crate) name: &'static str,
    synonyms: &'static str,
    /// Names that count only where the table has no better one.
    vague: &'static str,
    /// For a column of amounts, the words after its name that change nothing, as in `Cost per lot`.
    pub(crate) amount: Option<&'static str>,
}

impl PartialEq for Role {
    fn eq(&self, other: &Role) -> bool {
        self.name == other.name
    }
}

const fn label(name: &'static str, synonyms: &'static str, vague: &'static str) -> Role {
    Role { name, synonyms, vague, amount: None }
}

const fn amount(
    name: &'static str,
    synonyms: &'static str,
    vague: &'static str,
    after: &'static str,
) -> Role {
    Role { name, synonyms, vague, amount: Some(after) }
}

/// An item's name.
pub const ITEM: Role = label(
    "item",
    "items part partno product sku material article artikel artikelnummer materialnummer teil",
    "name id code itemname partname productname materialname produkt produit producto artículo articolo",
);
pub(crate) const SETUP_COST: Role = amount(
    "setup_cost",
    "setupcosts ordercost ordercosts orderingcost orderingcosts changeovercost fixedcost fixedordercost \
     costpersetup costperorder rüstkosten",
    "setup bestellkosten coûtdelancement",
    "order setup lot",
);
pub(crate) const HOLDING_COST: Role = amount(
    "holding_cost",
    "holdingcosts carryingcost carryingcosts storagecost inventorycost unitholdingcost \
     inventoryholdingcost inventorycarryingcost holdcost lagerkosten lagerhaltungskosten",
    "holding coûtdestockage",
    "item unit period",
);
pub(crate) const LEAD_TIME: Role =
    amount("lead_time", "leadtimes lead lt leadtimeoffset vorlauf vorlaufzeit", "", "period periods");
pub(crate) const LEAD_TIME_UNIT: Role = label("lead_time_unit", "", "");
pub(crate) const AGENT: Role = label("agent", "owner ownedby firm company firma", "agentname");
/// An agent's number in a further split. Its header has their count, as in `split_2`.
pub(crate) const SPLIT: Role = label("split", "", "");
pub(crate) const CURRENCY: Role = label("currency", "", "");
pub(crate) const PARENT: Role = label(
    "parent",
    "parentitem parentpart parentsku parentmaterial parentproduct assembly baugruppe",
    "product parentname finishedgood enditem composé padre",
);
pub(crate) const COMPONENT: Role = label(
    "component",
    "child childitem childpart childsku componentitem componentpart componentsku ingredient komponente",
    "componentname childname composant componente",
);
/// The product for which a bill of materials is exploded.
pub(crate) const END_ITEM: Role = label("end_item", "product finishedgood", "");
pub(crate) const LEVEL: Role = label("level", "bomlevel lvl explosionlevel depth stufe ebene", "");
/// The quantity in a bill of materials.
pub(crate) const USAGE: Role = amount(
    "quantity",
    "qty qtyper quantityper usage componentqty componentquantity qtyrequired quantityrequired requiredqty \
     bomqty unitsper menge anzahl",
    "amount count units quantité qté cantidad quantità quantidade",
    "item unit units parent assembly",
);
/// How many of the parent that quantity is for.
pub(crate) const BASE: Role =
    amount("base", "baseqty basequantity basismenge batchqty batchquantity outputqty outputquantity", "", "");
/// The quantity in a demand.
pub(crate) const QUANTITY: Role = amount(
    "quantity",
    "qty demand demandqty demandquantity forecast orderqty orderquantity requirement requirements \
     grossrequirements menge bedarf",
    "amount units volume lot lotsize production nachfrage quantité qté demande cantidad demanda quantità \
     quantidade",
    "unit units period",
);
/// The quantity in a plan. A plan may show the demand beside it, so no word for that names it.
pub const LOT: Role = amount(
    "quantity",
    "qty orderqty orderquantity productionqty productionquantity menge",
    "amount units volume lot lotsize production produced",
    "",
);
/// A period's number or label.
pub const PERIOD: Role = label(
    "period",
    "week wk cw kw calendarweek isoweek yearweek weekstart weekstarting weekending month yearmonth quarter \
     date duedate deliverydate bucket timeperiod periode woche monat datum",
    "day requirementdate requirementsdate requireddate needdate shipdate weekof weekcommencing kalenderwoche \
     bedarfstermin liefertermin lieferdatum période semaine mois periodo período semana fecha",
);
pub(crate) const YEAR: Role = label("year", "yr isoyear calendaryear jahr", "fiscalyear");
pub(crate) const UNIT: Role =
    label("unit", "uom unitofmeasure einheit", "componentunit baseunit baseunitofmeasure mengeneinheit");
/// An item's stock, in a column beside it.
pub(crate) const STOCK: Role = amount("stock", "onhand inventory bestand lagerbestand", "", "unit units");
/// The quantity in a table of stock.
pub(crate) const SUPPLY: Role =
    amount("quantity", "qty menge", "stock onhand qtyonhand quantityonhand inventory bestand", "unit units");
pub(crate) const RESOURCE: Role =
    label("resource", "machine workcenter workcentre arbeitsplatz maschine", "name line");
pub(crate) const CAPACITY: Role = amount("capacity", "kapazität", "", "period");
pub(crate) const OVERTIME_COST: Role =
    amount("overtime_cost", "overtimecosts", "overtime overtimerate", "unit");
pub(crate) const UNIT_TIME: Role =
    amount("unit_time", "runtime cycletime processingtime stückzeit", "time", "item unit");
pub(crate) const SETUP_TIME: Role =
    amount("setup_time", "changeovertime rüstzeit", "setup", "setup lot order");
/// The roles that count in a resource's unit of time.
pub(crate) const TIMES: [&Role; 4] = [&CAPACITY, &OVERTIME_COST, &UNIT_TIME, &SETUP_TIME];
/// Whether a plan has a lot.
pub const SETUP: Role = label("setup", "setups issetup", "");
pub(crate) const IGNORE: Role = label("ignore", "", "");

/// The columns of a plan.
pub const PLAN_ROLES: &[&Role] = &[&ITEM, &PERIOD, &LOT, &SETUP];

/// How a table is arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// A row for each item, or for each item and period.
    Rows,
    /// A row for each parent and component.
    Parents,
    /// Each item stands below its parent, one level deeper.
    Levels,
    /// The rows are numbered like chapters: `1.2.1` goes into `1.2`.
    Outline,
    /// A row for each item, and a column for each period.
    PeriodsAcross,
    /// A row for each period, and a column for each item.
    ItemsAcross,
}

impl Form {
    pub(crate) fn name(self) -> &'static str {
        ["rows", "parents", "levels", "outline", "periods_across", "items_across"][self as usize]
    }
}

/// A table of an instance.
pub(crate) struct Schema {
    pub(crate) name: &'static str,
    /// What else its sheet may be called, in lower case and without spaces.
    pub(crate) synonyms: &'static str,
    /// A header that could name two of these names the first.
    pub(crate) roles: &'static [&'static Role],
    /// Its forms, the usual one first, with the roles that each needs.
    pub(crate) forms: &'static [(Form, &'static [&'static Role])],
    /// The end of the message that a column is missing, on the other forms.
    pub(crate) otherwise: &'static str,
}

pub(crate) const ITEMS: Schema = Schema {
    name: "items",
    synonyms: "item itemmaster parts products materials materialmaster articles artikel",
    roles: &[
        &ITEM,
        &SETUP_COST,
        &HOLDING_COST,
        &LEAD_TIME_UNIT,
        &LEAD_TIME,
        &AGENT,
        &UNIT,
        &CURRENCY,
        &SPLIT,
        &STOCK,
        &RESOURCE,
        &UNIT_TIME,
        &SETUP_TIME,
    ],
    forms: &[(Form::Rows, &[&ITEM, &SETUP_COST, &HOLDING_COST])],
    otherwise: "",
};
pub(crate) const BOM: Schema = Schema {
    name: "bom",
    synonyms: "boms billofmaterials billofmaterial billsofmaterials structure recipes stückliste",
    roles: &[&PARENT, &COMPONENT, &END_ITEM, &ITEM, &LEVEL, &USAGE, &UNIT, &BASE],
    forms: &[
        (Form::Parents, &[&PARENT, &COMPONENT]),
        (Form::Levels, &[&LEVEL, &COMPONENT]),
        (Form::Outline, &[&LEVEL, &COMPONENT]),
    ],
    otherwise: ", or level,item",
};
pub(crate) const DEMAND: Schema = Schema {
    name: "demand",
    synonyms: "demands forecast orders requirements bedarf nachfrage",
    roles: &[&ITEM, &PERIOD, &QUANTITY, &YEAR, &UNIT],
    forms: &[
        (Form::Rows, &[&ITEM, &PERIOD, &QUANTITY]),
        (Form::PeriodsAcross, &[&ITEM, &QUANTITY]),
        (Form::ItemsAcross, &[&PERIOD, &QUANTITY]),
    ],
    otherwise: ", or item and a column for each period, such as 1,2,3 or 2027-W01,2027-W02",
};
pub(crate) const STOCKS: Schema = Schema {
    name: "stock",
    synonyms: "inventory onhand bestand receipts openorders",
    roles: &[&ITEM, &PERIOD, &SUPPLY, &UNIT],
    forms: &[(Form::Rows, &[&ITEM, &SUPPLY])],
    otherwise: "",
};
pub(crate) const RESOURCES: Schema = Schema {
    name: "resources",
    synonyms: "resource capacity capacities machines workcenters workcentres kapazität",
    roles: &[&RESOURCE, &PERIOD, &CAPACITY, &OVERTIME_COST],
    forms: &[(Form::Rows, &[&RESOURCE, &CAPACITY]), (Form::PeriodsAcross, &[&RESOURCE, &CAPACITY])],
    otherwise: ", or resource and a column for each period",
};
pub(crate) const ROUTING: Schema = Schema {
    name: "routing",
    synonyms: "routings operations arbeitsplan",
    roles: &[&RESOURCE, &ITEM, &UNIT_TIME, &SETUP_TIME],
    forms: &[(Form::Rows, &[&ITEM, &RESOURCE])],
    otherwise: "",
};
/// The tables that every instance has, and those that only a plant has.
pub(crate) const TABLES: [&Schema; 3] = [&ITEMS, &BOM, &DEMAND];
pub(crate) const PLANT_TABLES: [&Schema; 3] = [&STOCKS, &RESOURCES, &ROUTING];

impl Schema {
    /// Whether only a reading can give a column this role. Lists of items have long been read without
    /// their columns on stock and resources, and guessing those would change such an instance unasked.
    pub(crate) fn needs_stating(&self, role: &Role) -> bool {
        self.name == ITEMS.name && [&STOCK, &RESOURCE, &UNIT_TIME, &SETUP_TIME].contains(&role)
    }
}

const AFTER_LABELS: &str = "no nr num number id code";
/// Words that only join an amount's name to what follows it.
pub(crate) const JOINTS: &str = "per in and pro je";
const AFTER_AMOUNTS: &str = "item order setup lot parent assembly period periods day days week weeks wk wks \
                             month months year years daily weekly monthly yearly tag tage woche wochen \
                             monat monate jahr";

/// How surely a column has a role. The lower, the surer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Match {
    /// The reading file says so.
    Stated,
    Exact,
    Synonym,
    Vague,
}

impl Role {
    /// Every name of the role, in lower case and without spaces.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.synonyms.split_whitespace().chain(self.vague.split_whitespace()).chain([self.name])
    }

    /// How well the words of a header name the role, and how many of them are that name.
    pub(crate) fn matches(&self, words: &[String]) -> Option<(Match, usize)> {
        if *self == SPLIT {
            let is_split =
                matches!(words, [word, agents] if word == "split" && agents.parse::<usize>().is_ok());
            return is_split.then_some((Match::Exact, 2));
        }
        let may_follow = |word: &str| match self.amount {
            // `Base unit` is not the base in some unit.
            Some(_) if *self == BASE => false,
            Some(_) => {
                let is_time = TIMES.contains(&self) && seconds_in(word).is_some();
                lists(JOINTS, word)
                    || lists(AFTER_AMOUNTS, word)
                    || is_currency(word)
                    || is_unit(word)
                    || is_time
            }
            None => lists(AFTER_LABELS, word),
        };
        let shortest = words.iter().rposition(|word| !may_follow(word)).unwrap_or(0) + 1;
        (shortest..=words.len()).rev().find_map(|length| match self.named_by(&words[..length].concat())? {
            // A bare `Base` may be anything.
            Match::Exact if *self == BASE => None,
            Match::Exact if length < words.len() => Some((Match::Synonym, length)),
            how => Some((how, length)),
        })
    }

    /// Whether a name of the role stands anywhere in a header, as in `Stock UOM`.
    pub(crate) fn is_mentioned(&self, header: &str) -> bool {
        let words = words(&header[..header.floor_char_boundary(80)]);
        let is_name =
            |words: &[String]| self.named_by(&words.concat()).is_some_and(|how| how != Match::Vague);
        (1..=3).any(|length| words.windows(length).any(is_name))
    }

    fn named_by(&self, name: &str) -> Option<Match> {
        if name.chars().eq(self.name.chars().filter(|&c| c != '_')) {
            Some(Match::Exact)
        } else if lists(self.synonyms, name) {
            Some(Match::Synonym)
        } else {
            lists(self.vague, name).then_some(Match::Vague)
        }
    }
}
