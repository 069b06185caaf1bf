//! Finds the headers of plans amid a log.

use std::collections::VecDeque;

use cacm_sheets::{DELIMITERS, Header, ITEM, LOT, PERIOD, PLAN_ROLES, split_line};

use crate::error::Place;

/// A solver may print every plan that it finds. So many of the last ones are looked at.
const MOST_PLANS: usize = 100;
const MAX_HEADER_BYTES: usize = 1 << 20;

/// A plan's header, and the text from there to the next header.
pub(super) struct Listing<'a> {
    pub(super) header: Header,
    pub(super) delimiter: u8,
    pub(super) body: &'a str,
}

impl<'a> Listing<'a> {
    /// The last plans in a text, in their order.
    pub(super) fn find_all(text: &'a str, file: &Place) -> VecDeque<Listing<'a>> {
        let mut listings: VecDeque<Listing> = VecDeque::new();
        let lower_case = text.to_ascii_lowercase();
        let names = [&PERIOD, &ITEM].map(|role| role.names().collect());
        let mut end = 0;
        for (lower, number) in lower_case.split_inclusive('\n').zip(1..) {
            let start = end;
            end += lower.len();
            // Nearly all lines of a log fail this quick test.
            let mentions = |names: &Vec<&str>| names.iter().any(|name| lower.contains(name));
            if !(8..=MAX_HEADER_BYTES).contains(&lower.len()) || !names.iter().all(mentions) {
                continue;
            }
            let Some((header, delimiter)) = as_header(&text[start..end], &file.line(number)) else {
                continue;
            };
            if let Some(before) = listings.back_mut() {
                before.body = &before.body[..before.body.len() - (text.len() - start)];
            }
            listings.push_back(Listing { header, delimiter, body: &text[end..] });
            if listings.len() > MOST_PLANS {
                listings.pop_front();
            }
        }
        listings
    }
}

fn as_header(line: &str, place: &Place) -> Option<(Header, u8)> {
    // A log's last words may lack their line end, as in `Solving...item,period,quantity`.
    let glued = line.rfind("item,period").map(|start| &line[start..]);
    let lines = [line].into_iter().chain(glued);
    lines.flat_map(|line| DELIMITERS.map(|delimiter| (line, delimiter))).find_map(|(line, delimiter)| {
        line.contains(char::from(delimiter)).then_some(())?;
        let header = Header::new(split_line(line, delimiter), PLAN_ROLES, place.clone());
        // A sentence of the log, such as "fixing item 3 in period 4", is no header.
        let is_sentence = delimiter == b' '
            && !header.has(&LOT)
            && (0..header.cells.len()).any(|column| !header.is_known(column));
        (header.has(&ITEM) && header.has(&PERIOD) && !is_sentence).then_some((header, delimiter))
    })
}
