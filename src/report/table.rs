//! Aligned columns that fit the terminal. The first column is a number, and the others wrap.

use unicode_width::UnicodeWidthStr;

use super::style::{Style, Tone, wrap};

const INDENT: &str = "  ";
const GAP: &str = "  ";
const NARROWEST: usize = 12;

pub fn render(header: &[&str], rows: &[Vec<String>], style: Style) -> String {
    let natural = |column: usize| {
        let lines = rows.iter().flat_map(|row| row[column].lines());
        lines.map(str::width).fold(header[column].width(), usize::max)
    };
    let mut widths: Vec<usize> = (0..header.len()).map(natural).collect();
    let room = style.width.saturating_sub(INDENT.len() + GAP.len() * (header.len() - 1));
    while widths.iter().sum::<usize>() > room {
        let can_shrink = |&column: &usize| widths[column] > header[column].width().max(NARROWEST);
        let Some(widest) = (0..widths.len()).filter(can_shrink).max_by_key(|&it| (widths[it], header[it])) else {
            break;
        };
        widths[widest] -= 1;
    }
    let header: Vec<String> = header.iter().map(|&title| title.into()).collect();
    let header = lines(&header, &widths).into_iter().map(|line| style.paint(Tone::Strong, &line));
    header.chain(rows.iter().flat_map(|row| lines(row, &widths))).map(|line| format!("{INDENT}{line}\n")).collect()
}

fn lines(row: &[String], widths: &[usize]) -> Vec<String> {
    let cells: Vec<Vec<String>> = row.iter().zip(widths).map(|(cell, &width)| wrap(cell, width)).collect();
    let line = |index: usize| {
        let padded = cells.iter().zip(widths).enumerate().map(|(column, (cell, &width))| {
            let text = cell.get(index).map_or("", String::as_str);
            let padding = " ".repeat(width.saturating_sub(text.width()));
            if column == 0 { padding + text } else { text.to_owned() + &padding }
        });
        padded.collect::<Vec<_>>().join(GAP).trim_end().to_owned()
    };
    (0..cells.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect()
}
