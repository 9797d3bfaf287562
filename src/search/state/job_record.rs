//! A request as a state file holds it. A field may be added, with a default for older files, but none may change.

use serde::{Deserialize, Serialize};

use super::entry_record::StatusRecord;
use crate::model::options::{Bytes, Steps, Strategy};
use crate::search::plan::Plan;
use crate::search::request::{Domain, Listed, Request, Sample};
use crate::search::shard::Shard;
use crate::syntax::SyntaxError;
use crate::term::Size;

/// The `basis` of a search of lambda terms. No list of leaves is written so.
const LAMBDA: &str = "lambda";

/// A request without its shard.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct JobRecord {
    basis: String,
    rules: String,
    size: (u32, u32),
    goals: Vec<String>,
    sample: Option<SampleRecord>,
    lazy: bool,
    fuel: u64,
    memory: u64,
    max_size: u64,
    pub prove: bool,
    list: Option<StatusRecord>,
    top: Option<usize>,
    #[serde(default)]
    distribution: bool,
    /// Since version 2.
    #[serde(default)]
    pub settle: bool,
    /// Since version 4.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also_list: Vec<StatusRecord>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct SampleRecord {
    count: u64,
    seed: u64,
}

impl JobRecord {
    pub fn of(plan: &Plan) -> Self {
        // With no `..`, a new parameter cannot be forgotten here.
        let Request {
            ref domain,
            sizes: _,
            ref goals,
            // These are among the goals by now.
            examples: _,
            definitions: _,
            // Shards that differ in these still add up. The state has them.
            prune: _,
            thorough: _,
            sample,
            shard: _,
            prove,
            settle,
            list,
            ref also_list,
            top,
            distribution,
            ref rules,
            strategy,
            fuel,
            memory,
            max_size,
        } = plan.request;
        Self {
            basis: match domain {
                Domain::Combinators(leaves) => leaves.clone(),
                Domain::Lambda => LAMBDA.to_owned(),
            },
            rules: rules.to_string(),
            size: (*plan.sizes.start() as u32, *plan.sizes.end() as u32),
            goals: goals.clone(),
            sample: sample.map(|Sample { count, seed }| SampleRecord { count, seed }),
            lazy: match strategy {
                Strategy::Lazy => true,
                Strategy::Normal => false,
            },
            fuel: fuel.0,
            memory: memory.0,
            max_size: max_size.0,
            prove,
            list: list.map(StatusRecord::from),
            also_list: also_list.iter().map(|&status| status.into()).collect(),
            top,
            distribution,
            settle,
        }
    }

    /// The status of a listed term whose record gives none.
    pub fn usual_status(&self) -> Listed {
        self.list.map_or(Listed::Halted, Listed::from)
    }

    /// The request for the whole search. It fails if the rules cannot be read.
    pub fn request(&self) -> Result<Request, SyntaxError> {
        Ok(Request {
            domain: match self.basis.as_str() {
                LAMBDA => Domain::Lambda,
                leaves => Domain::combinators(leaves),
            },
            sizes: Some(Size(self.size.0.into())..=Size(self.size.1.into())),
            goals: self.goals.clone(),
            examples: Vec::new(),
            definitions: Default::default(),
            prune: true,
            thorough: false,
            sample: self.sample.map(|sample| Sample::new(sample.count, sample.seed)),
            shard: Shard::WHOLE,
            prove: self.prove,
            settle: self.settle,
            list: self.list.map(Listed::from),
            also_list: self.also_list.iter().map(|&status| status.into()).collect(),
            top: self.top,
            distribution: self.distribution,
            rules: self.rules.parse()?,
            strategy: if self.lazy { Strategy::Lazy } else { Strategy::Normal },
            fuel: Steps(self.fuel),
            memory: Bytes(self.memory),
            max_size: Size(self.max_size),
        })
    }

    /// Each parameter in which `other` differs, as `name theirs, not ours`.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let fields = |job: &Self| match serde_json::to_value(job) {
            Ok(serde_json::Value::Object(mut fields)) => {
                if fields.remove("also_list").is_some() {
                    fields["list"] = serde_json::json!(Vec::from_iter(job.list.iter().chain(&job.also_list)));
                }
                fields
            }
            _ => unreachable!("a job is a struct of plain data"),
        };
        let (ours, theirs) = (fields(self), fields(other));
        let differing = theirs.iter().filter(|(name, value)| ours[*name] != **value);
        let describe = |(name, value): (&String, _)| match name.as_str() {
            "lazy" if other.lazy => "strategy lazy, not normal".to_owned(),
            "lazy" => "strategy normal, not lazy".to_owned(),
            _ => format!("{name} {value}, not {}", ours[name]),
        };
        differing.map(describe).collect()
    }
}
