//! Markdown tables, as the reports print them.

/// Prints a table's title and head.
pub fn heading(title: &str, columns: &[impl AsRef<str>]) {
    let names: Vec<_> = columns.iter().map(AsRef::as_ref).collect();
    println!(
        "\n{title}\n\n| {} |\n|{}",
        names.join(" | "),
        "---|".repeat(names.len())
    );
}
