//! Sheets as an Excel workbook, laid out to be read and printed.

use std::io::Read;
use std::path::Path;

use rust_xlsxwriter::{
    Color, DocProperties, ExcelDateTime, Format as Style, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError,
};

use super::table::{Cell, Format, Rank, Table};
use super::{Handouts, Sheet};

const AUTHOR: &str = "cohaul";
/// Excel's limits, in UTF-16 units, on a title, a tab's name and a cell's text.
const LONGEST_TITLE: usize = 255;
const LONGEST_NAME: usize = 31;
const LONGEST_TEXT: usize = 32_767;
/// Widths in characters: the bounds of a column's, and the least that a paragraph gets.
const COLUMN_WIDTHS: (usize, usize) = (7, 32);
const PARAGRAPH_WIDTH: usize = 100;
/// In points.
const LINE_HEIGHT: f64 = 15.0;
const MOST_LINES: usize = 20;
const A4: u8 = 9;

/// Whether a file is a workbook that was written here, and so no part of a problem.
pub(crate) fn is_own_workbook(path: &Path) -> bool {
    let properties = || {
        let mut archive = zip::ZipArchive::new(std::fs::File::open(path).ok()?).ok()?;
        let mut text = String::new();
        archive.by_name("docProps/core.xml").ok()?.take(1 << 16).read_to_string(&mut text).ok()?;
        Some(text)
    };
    path.is_file() && properties().is_some_and(|text| text.contains(&format!("<dc:creator>{AUTHOR}</dc:creator>")))
}

pub(super) fn write(handouts: &Handouts) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // With a fixed date, the same plan gives the same bytes.
    let created = ExcelDateTime::from_ymd(1980, 1, 1)?;
    let title = shortened(&handouts.title, LONGEST_TITLE).replace(|c| !is_printable(c), " ");
    workbook.set_properties(&DocProperties::new().set_title(title).set_author(AUTHOR).set_creation_datetime(&created));
    for sheet in &handouts.sheets {
        let name = sheet.name.replace(|c: char| "[]:*?/\\'".contains(c) || !is_printable(c), " ");
        let tab = workbook.add_worksheet().set_name(shortened(&name, LONGEST_NAME).trim_end())?;
        tab.set_landscape().set_paper_size(A4).set_print_fit_to_pages(1, 0).set_footer("&L&A&R&P / &N");
        tab.set_margins(0.4, 0.4, 0.5, 0.7, 0.3, 0.3);
        Page::new(tab.set_screen_gridlines(false), sheet)?.fill(sheet)?;
    }
    workbook.save_to_buffer()
}

fn is_printable(c: char) -> bool {
    !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')
}

fn shortened(text: &str, most: usize) -> &str {
    let mut units = 0;
    let end = text.char_indices().find(|(_, c)| {
        units += c.len_utf16();
        units > most
    });
    &text[..end.map_or(text.len(), |(at, _)| at)]
}

/// The width of a column that has room for a text, even in bold.
fn width_of(text: &str) -> usize {
    text.chars().count() * 9 / 8 + 2
}

/// The lines that a text takes when it wraps between words.
fn lines(text: &str, width: usize) -> usize {
    let (room, mut lines, mut used) = (((width - 1) * 8 / 9).max(1), 1, 0);
    for length in text.split(' ').map(|word| word.chars().count()) {
        if used > 0 && used + length > room {
            (lines, used) = (lines + 1, 0);
        }
        (lines, used) = (lines + length.saturating_sub(1) / room, used + length + 1);
    }
    lines
}

/// A tab that is being filled from the top.
struct Page<'w> {
    tab: &'w mut Worksheet,
    row: u32,
    widths: Vec<usize>,
}

impl<'w> Page<'w> {
    fn new(tab: &'w mut Worksheet, sheet: &Sheet) -> Result<Self, XlsxError> {
        let mut widths = vec![COLUMN_WIDTHS.0; sheet.tables.iter().map(|table| table.header.len()).max().unwrap_or(0)];
        for table in &sheet.tables {
            for (column, name) in table.header.iter().enumerate() {
                // A heading may wrap, but not inside a word.
                let texts = table.rows.iter().map(|row| &*row.cells[column].text).chain(name.split(' '));
                let wanted = texts.map(width_of).fold(width_of(name) / 2 + 3, usize::max);
                widths[column] = widths[column].max(wanted.min(COLUMN_WIDTHS.1));
            }
        }
        while widths.iter().sum::<usize>() < PARAGRAPH_WIDTH {
            widths.push(10);
        }
        (0..).zip(&widths).try_for_each(|(column, &width)| tab.set_column_width(column, width as f64).map(drop))?;
        Ok(Self { tab, row: 0, widths })
    }

    fn fill(mut self, sheet: &Sheet) -> Result<(), XlsxError> {
        self.heading(&sheet.title, 14)?;
        sheet.lines.iter().try_for_each(|line| self.paragraph(line, Style::new()))?;
        for table in &sheet.tables {
            self.row += 1;
            if sheet.tables.len() > 1 {
                self.heading(&table.title, 12)?;
            } else {
                self.tab.set_repeat_rows(self.row, self.row)?;
            }
            self.table(table)?;
        }
        Ok(())
    }

    fn heading(&mut self, text: &str, size: u8) -> Result<(), XlsxError> {
        self.text(0, text, &Style::new().set_bold().set_font_size(size))?;
        self.row += 1;
        Ok(())
    }

    fn paragraph(&mut self, text: &str, style: Style) -> Result<(), XlsxError> {
        let (style, last) = (style.set_text_wrap().set_align(FormatAlign::Top), self.widths.len() as u16 - 1);
        self.tab.merge_range(self.row, 0, self.row, last, "", &style)?;
        self.text(0, text, &style)?;
        self.end_row(lines(text, self.widths.iter().sum()))
    }

    /// Not every spreadsheet fits a row to its text, and none to merged cells.
    fn end_row(&mut self, lines: usize) -> Result<(), XlsxError> {
        self.tab.set_row_height(self.row, LINE_HEIGHT * lines.clamp(1, MOST_LINES) as f64 + 1.0)?;
        self.row += 1;
        Ok(())
    }

    fn lines_of<'t>(&self, texts: impl Iterator<Item = &'t String>) -> usize {
        texts.zip(&self.widths).map(|(text, &width)| lines(text, width)).max().unwrap_or(1)
    }

    fn text(&mut self, column: u16, text: &str, style: &Style) -> Result<(), XlsxError> {
        self.tab.write_string_with_format(self.row, column, shortened(text, LONGEST_TEXT), style).map(drop)
    }

    fn table(&mut self, table: &Table) -> Result<(), XlsxError> {
        let ruled = Style::new().set_border_bottom(FormatBorder::Thin).set_border_bottom_color(Color::RGB(0xD5DAE2));
        let aligned = |column: usize| {
            let side = if table.is_numeric(column) { FormatAlign::Right } else { FormatAlign::Left };
            // Text must not touch the number to its left.
            let indent = u8::from(column > 0 && table.is_numeric(column - 1) && !table.is_numeric(column));
            ruled.clone().set_text_wrap().set_align(side).set_indent(indent).set_align(FormatAlign::Top)
        };
        let styles: Vec<Style> = (0..table.header.len()).map(aligned).collect();
        for ((column, name), style) in (0..).zip(&table.header).zip(&styles) {
            self.text(column, name, &style.clone().set_bold().set_background_color(Color::RGB(0xE2E6EC)))?;
        }
        self.end_row(self.lines_of(table.header.iter()))?;
        for row in &table.rows {
            for ((column, cell), style) in (0..).zip(&row.cells).zip(&styles) {
                let style = match row.rank {
                    Rank::Plain => style.clone(),
                    Rank::Strong => style.clone().set_bold(),
                    Rank::Detail => style.clone().set_font_color(Color::RGB(0x444E5C)),
                };
                self.cell(column, cell, style)?;
            }
            self.end_row(self.lines_of(row.cells.iter().map(|cell| &cell.text)))?;
        }
        if table.note.is_empty() { Ok(()) } else { self.paragraph(&table.note, Style::new().set_italic()) }
    }

    fn cell(&mut self, column: u16, cell: &Cell, style: Style) -> Result<(), XlsxError> {
        let (value, pattern) = match cell.value {
            None => return self.text(column, &cell.text, &style),
            Some((value, Format::Decimals(0))) => (value, "#,##0".into()),
            Some((value, Format::Decimals(places))) => (value, format!("#,##0.{}", "0".repeat(places))),
            Some((share, Format::Percent)) => (share, "0.0%".into()),
            Some((minutes, Format::Clock)) => (minutes / 1440.0, "[hh]:mm".into()),
        };
        self.tab.write_number_with_format(self.row, column, value, &style.set_num_format(pattern)).map(drop)
    }
}
