//! What a job gave, and its form in the journal and in messages.

use serde::{Deserialize, Serialize};

/// What a job gave. The fields and their order are part of the journal's format, so a new one
/// belongs in [`Details`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct JobResult {
    pub error: Option<String>,
    pub solutions: u64,
    pub cost: Option<f64>,
    pub agent_costs: Vec<f64>,
    pub seconds: f64,
    pub host: String,
    pub rank: u32,
    #[serde(with = "packed_plan")]
    pub plan: Option<Vec<u8>>,
    pub trace_solutions: Vec<u64>,
    pub trace_cost: Vec<f64>,
    #[serde(skip)]
    pub details: Details,
}

/// The fields that only some jobs have. They are stored by name and only where they are set, so a
/// later release can add one without a new format. docs/results.md says what each means.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    #[serde(skip_serializing_if = "is_default")]
    pub agent_payments: Vec<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub exact_amounts: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub overruled: Option<u64>,
    #[serde(skip_serializing_if = "is_default")]
    pub overtime: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub overtime_cost: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub cpu_seconds: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub peak_memory: Option<u64>,
    #[serde(skip_serializing_if = "is_default")]
    pub overrun_seconds: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub measures: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub notes: Vec<String>,
    /// The result was copied from a results file, and has not been checked against its instance yet.
    #[serde(skip_serializing_if = "is_default")]
    pub unchecked: bool,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl JobResult {
    /// A job that failed for this cause.
    pub fn failed(cause: impl ToString) -> JobResult {
        JobResult { error: Some(cause.to_string()), ..JobResult::default() }
    }

    /// The fields in the postcard format, and then the details as a JSON object if any is set.
    pub fn to_bytes(&self) -> Vec<u8> {
        let room = Vec::with_capacity(512 + self.plan.as_ref().map_or(0, Vec::len));
        let mut bytes =
            postcard::to_extend(self, room).expect("a result has only types that postcard writes");
        if !is_default(&self.details) {
            serde_json::to_writer(&mut bytes, &self.details).expect("the details have only plain types");
        }
        bytes
    }

    /// Reads the form of [`to_bytes`](Self::to_bytes). Format version 1 is that form without details.
    pub fn from_bytes(bytes: &[u8]) -> Option<JobResult> {
        let (result, rest): (JobResult, _) = postcard::take_from_bytes(bytes).ok()?;
        let details = if rest.is_empty() { Details::default() } else { serde_json::from_slice(rest).ok()? };
        Some(JobResult { details, ..result })
    }
}

/// A long plan is compressed by the worker, since rank 0's time for a result goes with its bytes.
/// A plan starts with a tag from 0 to 2, so a zstd frame is known by its first byte.
mod packed_plan {
    use serde::{Deserializer, Serializer, de, ser};

    const LONG: usize = 512;
    const ZSTD_START: u8 = 0x28;

    pub fn serialize<S: Serializer>(plan: &Option<Vec<u8>>, out: S) -> Result<S::Ok, S::Error> {
        match plan {
            // A row of an edited file may hold any bytes, and they must come back as they were.
            Some(bytes) if bytes.len() > LONG || bytes.first() == Some(&ZSTD_START) => {
                serde_bytes::serialize(
                    &Some(zstd::bulk::compress(bytes, 1).map_err(ser::Error::custom)?),
                    out,
                )
            }
            _ => serde_bytes::serialize(plan, out),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(source: D) -> Result<Option<Vec<u8>>, D::Error> {
        let stored: Option<&[u8]> = serde_bytes::deserialize(source)?;
        Ok(match stored {
            Some(bytes @ [ZSTD_START, ..]) => Some(zstd::decode_all(bytes).map_err(de::Error::custom)?),
            plain => plain.map(<[u8]>::to_vec),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_plan_comes_back_and_a_long_one_is_stored_short() {
        for plan in [vec![], vec![0, 0x28], vec![0x28, 1], vec![1; 10_000]] {
            let result = JobResult { plan: Some(plan), ..JobResult::default() };
            assert!(result.to_bytes().len() < 100);
            assert_eq!(JobResult::from_bytes(&result.to_bytes()), Some(result));
        }
    }

    #[test]
    fn details_that_a_later_release_adds_are_passed_over() {
        let result = JobResult { cost: Some(0.1), ..JobResult::default() };
        let later =
            [result.to_bytes(), br#"{"emissions":[3],"agent_payments":[0.1,-0.1]}"#.to_vec()].concat();
        let details = Details { agent_payments: vec![0.1, -0.1], ..Details::default() };
        let expected = JobResult { details, ..result };
        assert_eq!(JobResult::from_bytes(&later).as_ref(), Some(&expected));
        assert_eq!(JobResult::from_bytes(&expected.to_bytes()), Some(expected));
    }
}
