//! Lays out a row of a search's table for a terminal of 80 columns.

/// What text for people has to fit in.
pub(crate) const LINE_WIDTH: usize = 80;

const GAP: usize = 2;

/// That of a term on a line of its own, which puts it past the column of sizes.
const INDENT: usize = 6;

/// `None` for a column that is not laid out with the numbers. Rows are printed as they come, so a
/// width cannot depend on the cells.
fn width(column: &str, columns: &[&str]) -> Option<usize> {
    let has_exact_sizes = columns.contains(&"exact_size");
    Some(match column {
        "term" => return None,
        // The table of champions has these.
        "max_steps_term" | "max_size_term" | "max_exact_size" | "max_exact_size_term" => return None,
        // The exact size repeats it.
        "result_size" if has_exact_sizes => return None,
        "by" if has_exact_sizes => 10,
        "by" => 5,
        "probability" => 22,
        "champion" => 14,
        "total" | "halted" => 13,
        "diverges" | "output" | "exact_size" => 12,
        "programs" | "value" => 10,
        "max_size" => 9,
        "steps" | "unknown" => 8,
        _ => column.len(),
    })
}

/// The term comes last, whole: on the next line if it does not fit. A cell that is too wide takes
/// the padding of those after it.
pub(super) fn lay_out(columns: &[&str], cells: impl Iterator<Item = String>) -> String {
    let (mut line, mut edge, mut term) = (String::new(), 0, None);
    for (&column, cell) in columns.iter().zip(cells) {
        if let Some(width) = width(column, columns) {
            let gap = if line.is_empty() { 0 } else { GAP };
            edge += gap + width;
            line += &" ".repeat(edge.saturating_sub(line.len() + cell.len()).max(gap.min(1)));
            line += &cell;
        } else if column == "term" {
            term = Some(cell);
        }
    }
    match term {
        None => line + "\n",
        Some(term) if line.len() + GAP + term.chars().count() <= LINE_WIDTH => {
            format!("{line}{:GAP$}{term}\n", "")
        }
        Some(term) => format!("{line}\n{:INDENT$}{term}\n", ""),
    }
}
