//! The sections `POWCONES` and `POW*CONES`, which list the weights of the power cones.

use robust_sdp_conic::cones::{Cone, Exponent};

use super::records::{Section, count, index, weighted_value};
use super::structure::unsupported;
use crate::Result;
use crate::formats::text::{Line, Quoted};

/// The exponents of the primal cones, and of the dual ones.
#[derive(Default)]
pub(super) struct PowerCones([Vec<Exponent>; 2]);

impl PowerCones {
    pub fn read(&mut self, section: &mut Section<'_, '_>) -> Result<()> {
        let (header, [cones, total, ..]) = section.fields(2)?;
        let of_kind = &mut self.0[usize::from(section.keyword.text.contains('*'))];
        for _ in 0..count(header, cones)? {
            let (line, length) = section.count()?;
            if length != 2 {
                return Err(unsupported(
                    line,
                    format!("this power cone has {length} weights; only 2 are supported"),
                ));
            }
            let mut weight = || {
                let (line, [field, ..]) = section.fields(1)?;
                let weight = weighted_value(line, field, 1.0)?;
                if weight > 0.0 {
                    Ok(weight)
                } else {
                    Err(line.error(format_args!("the weight {} is not positive", Quoted(field))))
                }
            };
            let (first, second) = (weight()?, weight()?);
            of_kind.push(
                Exponent::new(first / (first + second))
                    .ok_or_else(|| line.error("the weights of this power cone are too far apart"))?,
            );
        }
        match count(header, total)? {
            total if total == 2 * of_kind.len() => Ok(()),
            total => Err(header.error(format_args!(
                "this promises {total} weights, but the cones have {}",
                2 * of_kind.len()
            ))),
        }
    }

    /// The cone `@k:POW` or `@k:POW*`.
    pub fn named(&self, line: Line<'_>, name: &str) -> Result<Cone> {
        let is_dual = name.ends_with('*');
        let number = name.strip_prefix('@').and_then(|rest| rest.split(':').next());
        let number =
            number.ok_or_else(|| line.error(format_args!("{} is not the name of a cone", Quoted(name))))?;
        let of_kind = &self.0[usize::from(is_dual)];
        let exponent = of_kind
            [index(line, number, of_kind.len(), if is_dual { "dual power cone" } else { "power cone" })?];
        Ok(if is_dual { Cone::DualPower(exponent) } else { Cone::Power(exponent) })
    }
}
