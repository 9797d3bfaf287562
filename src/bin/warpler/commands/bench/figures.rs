//! What `bench` has measured, as text, as JSON and as a page of plots.

use serde::Serialize;
use warpler::Stats;
use warpler::device::AdapterInfo;

use crate::failure::Failure;
use crate::output::report::{Curves, throughput_page};

/// A bar has so many marks for each power of ten above a thousand steps a second.
const MARKS_A_DECADE: f64 = 3.0;
const MOST_MARKS: f64 = 26.0;

#[derive(Serialize)]
pub(super) struct Figures {
    pub format: &'static str,
    pub warpler: &'static str,
    pub system: String,
    pub cpu_threads: usize,
    pub strategy: String,
    pub seed: u64,
    pub adapter: Option<AdapterFigures>,
    pub agree: bool,
    pub workloads: Vec<Series>,
}

#[derive(Serialize)]
pub(super) struct AdapterFigures {
    /// Several are joined by ` + `, and the other fields are then the first's.
    name: String,
    kind: String,
    /// If so, its times are no GPU's.
    pub software: bool,
    api: String,
    driver: String,
    /// To open the device and compile one kernel.
    pub start_up_seconds: f64,
}

#[derive(Serialize)]
pub(super) struct Series {
    pub name: String,
    pub description: &'static str,
    pub points: Vec<Point>,
}

/// An engine that was too slow for the size before has no timing.
#[derive(Serialize)]
pub(super) struct Point {
    pub instances: u64,
    pub steps: u64,
    pub cpu: Option<Timing>,
    pub adapter: Option<Timing>,
    pub auto: Option<Timing>,
}

#[derive(Serialize)]
pub(super) struct Timing {
    pub seconds: f64,
    steps_a_second: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    finished_on_gpu: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lane_occupancy: Option<f64>,
}

impl AdapterFigures {
    pub fn new(first: &AdapterInfo, stats: Stats, start_up_seconds: f64) -> Option<Self> {
        let AdapterInfo { kind, api, driver, .. } = first.clone();
        Some(Self {
            name: stats.adapter?,
            kind: kind.to_string(),
            software: stats.software_adapter,
            api,
            driver,
            start_up_seconds,
        })
    }
}

impl Timing {
    pub fn new(stats: &Stats) -> Self {
        let seconds = stats.time.as_secs_f64();
        Self {
            seconds,
            steps_a_second: stats.steps.0 as f64 / seconds,
            finished_on_gpu: stats.adapter.as_ref().map(|_| stats.finished_on_gpu),
            lane_occupancy: stats.lane_occupancy,
        }
    }

    fn bar(&self) -> String {
        "#".repeat(((self.steps_a_second / 1e3).log10() * MARKS_A_DECADE).clamp(0.0, MOST_MARKS) as usize)
    }
}

impl Figures {
    /// What the adapter's column is called.
    fn label(&self) -> &'static str {
        if self.adapter.as_ref().is_some_and(|adapter| adapter.software) { "software" } else { "gpu" }
    }

    pub fn heading(&self) -> String {
        let adapter = self.adapter.as_ref().map(|adapter| {
            format!(
                "Adapter: {} ({}), started in {:.3} s.\n",
                adapter.name, adapter.kind, adapter.start_up_seconds
            )
        });
        format!("CPU threads: {}.\n{}", self.cpu_threads, adapter.unwrap_or_default())
    }

    pub fn columns(&self, series: &Series) -> String {
        format!(
            "\n{}: {}\n{:>11} {:>9} {:>10} {:>10} {:>8}  {MARKS_A_DECADE} marks a power of ten\n",
            series.name, series.description, "instances", "engine", "seconds", "M steps/s", "speed-up"
        )
    }

    pub fn rows(&self, point: &Point) -> String {
        let rows = [("cpu", &point.cpu), (self.label(), &point.adapter), ("auto", &point.auto)].map(
            |(engine, timing)| {
                let (timing, cpu) = (timing.as_ref()?, point.cpu.as_ref().filter(|_| engine != "cpu"));
                let speed_up =
                    cpu.map(|cpu| format!("{:.2}x", cpu.seconds / timing.seconds)).unwrap_or_default();
                let speed = timing.steps_a_second / 1e6;
                let row = format!(
                    "{:>11} {engine:>9} {:>10.6} {speed:>10.3} {speed_up:>8}  {}",
                    point.instances,
                    timing.seconds,
                    timing.bar()
                );
                Some(row.trim_end().to_owned() + "\n")
            },
        );
        rows.into_iter().flatten().collect()
    }

    pub fn conclusion(&self) -> String {
        let Some(adapter) = &self.adapter else { return "There is no adapter to compare with.".to_owned() };
        if adapter.software {
            return "The results agree. This adapter is software, so its time says nothing of a GPU."
                .to_owned();
        }
        let verdict =
            |series: &Series| match (series.wins_from(0.0), series.wins_from(adapter.start_up_seconds)) {
                (None, _) => format!("\n{}: the CPU wins at the largest size tried.", series.name),
                (Some(wins), None) => format!(
                    "\n{}: the GPU wins from {wins} instances, but no size tried repays its start-up.",
                    series.name
                ),
                (Some(wins), Some(repays)) => format!(
                    "\n{}: the GPU wins from {wins} instances, and from {repays} counting its start-up.",
                    series.name
                ),
            };
        ["The results agree.".to_owned()].into_iter().chain(self.workloads.iter().map(verdict)).collect()
    }

    pub fn page(&self) -> Result<String, Failure> {
        let curves = self.workloads.iter().map(|series| {
            let line = |timing: fn(&Point) -> &Option<Timing>| {
                series
                    .points
                    .iter()
                    .filter_map(|point| {
                        Some((point.instances as f64, timing(point).as_ref()?.steps_a_second))
                    })
                    .collect()
            };
            let lines = [
                ("cpu", line(|point| &point.cpu)),
                (self.label(), line(|point| &point.adapter)),
                ("auto", line(|point| &point.auto)),
            ];
            Curves { title: &series.name, caption: series.description, lines }
        });
        throughput_page(&(self.heading() + &self.conclusion()), curves)
    }
}

impl Series {
    /// The size from which the adapter, with a handicap in seconds, is the faster at every size that both ran.
    fn wins_from(&self, handicap: f64) -> Option<u64> {
        let raced = self.points.iter().rev().filter_map(|point| {
            let cpu = point.cpu.as_ref()?.seconds;
            Some((
                point.instances,
                point.adapter.as_ref().is_some_and(|adapter| adapter.seconds + handicap < cpu),
            ))
        });
        raced.take_while(|&(_, wins)| wins).last().map(|(instances, _)| instances)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_adapter_wins_from_its_last_loss_on() {
        let timing = |seconds| {
            Some(Timing { seconds, steps_a_second: 1.0, finished_on_gpu: None, lane_occupancy: None })
        };
        let point = |(instances, cpu, adapter)| Point {
            instances,
            steps: 1,
            cpu: timing(cpu),
            adapter: timing(adapter),
            auto: None,
        };
        let points = [(1, 0.2, 0.1), (10, 0.2, 0.3), (100, 0.5, 0.4), (1000, 5.0, 1.0)].map(point).into();
        let series = Series { name: String::new(), description: "", points };
        assert_eq!([0.0, 1.0, 9.0].map(|handicap| series.wins_from(handicap)), [Some(100), Some(1000), None]);
    }
}
