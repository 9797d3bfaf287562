//! Which cards Slurm has given this job. It says so in variables that Vulkan ignores.

/// For each vendor, its PCI number and the variable that lists its granted cards.
const VENDORS: [(u32, &str); 3] =
    [(0x10de, "CUDA_VISIBLE_DEVICES"), (0x1002, "ROCR_VISIBLE_DEVICES"), (0x8086, "ZE_AFFINITY_MASK")];

/// The variables that number cards over the whole node. Slurm sets them whatever the vendor.
const NODE_WIDE: [&str; 2] = ["SLURM_STEP_GPUS", "SLURM_JOB_GPUS"];

/// Best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Grant {
    /// Slurm lists it, or this is no Slurm job.
    Granted,
    /// Slurm lists no cards at all. It may not manage them, so the user may still name this one.
    Unasked,
    Withheld,
}

pub(super) struct Card<'a> {
    pub vendor: u32,
    pub pci_address: &'a str,
}

impl Grant {
    /// The grant of each of `cards`, by the environment that `variable` reads.
    pub(super) fn of(cards: &[Card<'_>], variable: impl Fn(&str) -> Option<String>) -> Vec<Self> {
        if variable("SLURM_JOB_ID").is_none() {
            return vec![Self::Granted; cards.len()];
        }
        let node_wide = NODE_WIDE.into_iter().find_map(&variable);
        let list_of = |vendor: u32| variable(VENDORS.iter().find(|(known, _)| *known == vendor)?.1);
        let has_own_list = cards.iter().any(|card| list_of(card.vendor).is_some());
        let grant = |(nth, card): (usize, &Card<'_>)| {
            let list = match (list_of(card.vendor), &node_wide) {
                (Some(list), _) => list,
                (None, _) if has_own_list => return Self::Withheld,
                (None, Some(list)) => list.clone(),
                (None, None) => return Self::Unasked,
            };
            let siblings = || cards.iter().enumerate().filter(|(_, other)| other.vendor == card.vendor);
            let place =
                siblings().filter(|&(at, other)| (other.pci_address, at) < (card.pci_address, nth)).count();
            let names_card = |entry: &&str| entry.parse::<usize>().is_ok() || entry.starts_with("GPU-");
            let entries: Vec<&str> = list.split(',').map(str::trim).filter(names_card).collect();
            // Where cgroups hide the other cards, the list has as many as can be seen, under any names.
            let is_listed =
                entries.len() >= siblings().count() || entries.contains(&place.to_string().as_str());
            if is_listed { Self::Granted } else { Self::Withheld }
        };
        cards.iter().enumerate().map(grant).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Grant::{Granted as Yes, Unasked, Withheld as No};
    use super::*;

    fn grants(cards: &[(u32, &str)], environment: &str) -> Vec<Grant> {
        let cards: Vec<_> = cards.iter().map(|&(vendor, pci_address)| Card { vendor, pci_address }).collect();
        Grant::of(&cards, |name| {
            environment.split(' ').find_map(|it| Some(it.strip_prefix(name)?.strip_prefix('=')?.to_owned()))
        })
    }

    #[test]
    fn a_job_gets_the_cards_that_slurm_lists() {
        let node =
            [(0x10de, "0000:c1:00.0"), (0x10de, "0000:01:00.0"), (0x10de, "0000:41:00.0"), (0x8086, "")];
        let table = [
            ("CUDA_VISIBLE_DEVICES=1", [Yes; 4]),
            ("SLURM_JOB_ID=7", [Unasked; 4]),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=1", [No, No, Yes, No]),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=2,0 SLURM_JOB_GPUS=0,1,2", [Yes, Yes, No, No]),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=NoDevFiles", [No; 4]),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=", [No; 4]),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=GPU-8f6e", [No; 4]),
        ];
        for (environment, expected) in table {
            assert_eq!(grants(&node, environment), expected, "{environment}");
        }
        assert_eq!(grants(&node[..3], "SLURM_JOB_ID=7 SLURM_JOB_GPUS=0,1 SLURM_STEP_GPUS=1"), [No, No, Yes]);
    }

    #[test]
    fn cards_that_cgroups_leave_visible_are_granted_under_any_name() {
        for list in ["CUDA_VISIBLE_DEVICES=0", "CUDA_VISIBLE_DEVICES=GPU-8f6e", "SLURM_JOB_GPUS=3"] {
            assert_eq!(grants(&[(0x10de, "0000:c1:00.0")], &format!("SLURM_JOB_ID=7 {list}")), [Yes]);
        }
    }
}
