//! The syntax of a solver specification: `name` or `name:key=value,key=value`.

use crate::InputError;

const LONGEST: usize = 1000;

pub struct Spec<'a> {
    pub name: &'a str,
    pub options: Vec<(&'a str, &'a str)>,
}

impl<'a> Spec<'a> {
    /// Parentheses group a value that has commas:
    /// `rolling:inner=(highs:warm=true,formulation=tight)`.
    pub fn parse(text: &'a str) -> Result<Self, InputError> {
        if text.len() > LONGEST {
            return Err(InputError::new(format!(
                "a solver specification is limited to {LONGEST} characters"
            )));
        }
        let (name, rest) = text.split_once(':').unwrap_or((text, ""));
        let mut depth = 0i32;
        let parts = rest.split(|letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            letter == ',' && depth == 0
        });
        let options = parts.filter(|part| !part.trim().is_empty()).map(|part| {
            let (key, value) = part
                .split_once('=')
                .ok_or_else(|| InputError::new(format!("`{part}` is not key=value")))?;
            let value = value.trim();
            Ok((
                key.trim(),
                value
                    .strip_prefix('(')
                    .and_then(|inner| inner.strip_suffix(')'))
                    .unwrap_or(value),
            ))
        });
        let options = options.collect::<Result<_, _>>()?;
        if depth != 0 {
            return Err(InputError::new("the parentheses do not match"));
        }
        Ok(Self {
            name: name.trim(),
            options,
        })
    }
}

impl std::fmt::Display for Spec<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.name)?;
        for (index, (key, value)) in self.options.iter().enumerate() {
            let separator = if index == 0 { ':' } else { ',' };
            if value.contains(',') {
                write!(f, "{separator}{key}=({value})")?;
            } else {
                write!(f, "{separator}{key}={value}")?;
            }
        }
        Ok(())
    }
}
