//! The first section of an LP file.

use super::columns::Doubt;
use super::expression::Reach;
use super::headers::Section;
use super::reader::Reader;
use super::tokens::{Comparison, Kind};
use crate::io::Mistake;
use crate::io::objectives::{ATTRIBUTES, Attributes, Objective};

impl Reader<'_> {
    /// Goes on after `Minimize` or `Maximize`. The objectives' names are not kept.
    pub fn objectives(&mut self) -> Result<(), Mistake> {
        let is_announced = self
            .tokens
            .peek(0)
            .text
            .eq_ignore_ascii_case("multi-objectives");
        self.tokens.advance(usize::from(is_announced));
        self.tokens.skip(':');
        if self.section_ahead().is_none() {
            self.label()?;
        }
        // Xpress gives the attributes without the announcement.
        let are_several = is_announced || self.attribute_ahead().is_some();
        self.objective()?;
        while are_several && self.section_ahead().is_none() && self.is_at_label() {
            self.label()?;
            self.objective()?;
        }
        let header = self.tokens.peek(0);
        let is_placed_as_term = if header.starts_line {
            header.indent > self.open.header_indent
        } else {
            header.follows_number
        };
        if let Some((section, 1)) = self.section_ahead()
            && (is_placed_as_term || !matches!(section, Section::Constraints | Section::End))
        {
            self.columns.doubt(Doubt::Header(header));
        }
        Ok(())
    }

    /// Its place among the [`ATTRIBUTES`].
    fn attribute_ahead(&mut self) -> Option<usize> {
        let word = self.tokens.peek(0).text;
        let place = ATTRIBUTES
            .iter()
            .position(|attribute| attribute.eq_ignore_ascii_case(word))?;
        (self.tokens.peek(1).kind == Kind::Compare(Comparison::Equal)).then_some(place)
    }

    fn objective(&mut self) -> Result<(), Mistake> {
        let first = self.tokens.peek(0);
        let mut numbers = Attributes::default().numbers();
        while let Some(place) = self.attribute_ahead() {
            self.tokens.advance(2);
            numbers[place] = self.signed_number()?;
        }
        let mut objective = Objective {
            attributes: Attributes::from_numbers(numbers)
                .map_err(|message| first.mistake(message))?,
            line: first.line,
            ..Objective::default()
        };
        if self.section_ahead().is_none() && !self.is_at_label() {
            let sum = self.expression(Reach::Lines)?;
            objective.terms = sum.terms;
            objective.constant = sum.constant;
            if !sum.products.is_empty() {
                self.contents.objective_products.terms.extend(sum.products);
                self.contents.objective_products.line = first.line;
            }
        }
        self.contents.objectives.push(objective);
        Ok(())
    }
}
