//! Many histograms over the same bins.

use crate::base::control::{require_bytes, reserve};
use crate::numbers::sums::ExactSum;
use crate::numbers::{Numbers, Precision, Total, Values};
use crate::{Result, refuse, refuse_entry};

/// Masses at the same bins, in many histograms. Only the bins that are not empty are kept.
#[derive(Clone, Debug)]
pub struct Histograms {
    all: Vec<Histogram>,
    bins: usize,
    are_whole: bool,
    precision: Precision,
}

#[derive(Clone, Debug)]
pub struct Histogram {
    pub bins: Vec<u32>,
    pub masses: Numbers,
}

impl Histograms {
    /// From a matrix with a histogram in each row, whose `entries` came in floats of this `precision`, if in any.
    pub fn dense(entries: &Values, (count, bins): (usize, usize), precision: Precision) -> Result<Self> {
        if count.checked_mul(bins) != Some(entries.len()) || u32::try_from(bins).is_err() {
            refuse!("the histograms have {} entries, but need {count} rows of {bins}", entries.len());
        }
        Self::new(entries, (count, bins), |row| (0..bins).map(move |bin| (bin as u32, row * bins + bin)), precision)
    }

    /// From compressed rows: histogram `i` has the `entries` from `starts[i]` up to `starts[i + 1]`, at ascending `indices`.
    pub fn sparse(
        starts: &[i64],
        indices: &[u32],
        entries: &Values,
        bins: usize,
        precision: Precision,
    ) -> Result<Self> {
        let row = |row: usize| starts[row] as usize..starts[row + 1] as usize;
        let count = starts.len().saturating_sub(1);
        let fits = |own: &[u32]| {
            own.is_sorted_by(|one, next| one < next) && own.last().is_none_or(|&last| (last as usize) < bins)
        };
        if indices.len() != entries.len() || !(0..count).all(|own| indices.get(row(own)).is_some_and(fits)) {
            refuse!("the histograms are no valid compressed rows of {bins} bins");
        }
        Self::new(entries, (count, bins), |own| row(own).map(|place| (indices[place], place)), precision)
    }

    /// `row` gives a histogram's bins, each with its place among the `entries`.
    fn new<I: Iterator<Item = (u32, usize)>>(
        entries: &Values,
        (count, bins): (usize, usize),
        row: impl Fn(usize) -> I,
        precision: Precision,
    ) -> Result<Self> {
        let has_mass = |&(_, place): &(u32, usize)| entries.exact(place).to_f64() != 0.0;
        let mut all = Vec::new();
        reserve(&mut all, count)?;
        require_bytes(64 * count + 24 * (0..count).map(|own| row(own).filter(has_mass).count()).sum::<usize>())?;
        for own in 0..count {
            let (bins, places): (Vec<u32>, Vec<usize>) = row(own).filter(has_mass).unzip();
            let masses = Numbers::of_totals(places.into_iter().map(|place| entries.exact(place)), entries.are_floats());
            all.push(Histogram { bins, masses });
        }
        Ok(Self { all, bins, are_whole: !entries.are_floats(), precision })
    }

    pub(crate) fn all(&self) -> &[Histogram] {
        &self.all
    }

    pub(crate) fn bins(&self) -> usize {
        self.bins
    }

    pub(crate) fn are_whole(&self) -> bool {
        self.are_whole
    }

    pub(crate) fn precision(&self) -> Precision {
        self.precision
    }

    /// How many masses there are in all.
    pub(crate) fn entries(&self) -> usize {
        self.all.iter().map(|histogram| histogram.bins.len()).sum()
    }

    /// The bins that have mass on either side.
    pub(crate) fn bins_in_use(sides: [&Self; 2]) -> Vec<u32> {
        let mut is_used = vec![false; sides[0].bins.max(sides[1].bins)];
        let all = sides.into_iter().flat_map(|side| &side.all);
        all.flat_map(|histogram| &histogram.bins).for_each(|&bin| is_used[bin as usize] = true);
        (0..is_used.len() as u32).filter(|&bin| is_used[bin as usize]).collect()
    }

    pub(crate) fn require_masses(&self, name: &str) -> Result<()> {
        for (row, Histogram { bins, masses }) in self.all.iter().enumerate() {
            if let Some(place) = (0..bins.len()).find(|&place| !(0.0..f64::INFINITY).contains(&masses.float(place))) {
                let mass = masses.exact(place);
                refuse_entry!(
                    &format!("{name}[{row}]"),
                    bins[place] as usize,
                    "is {mass}, but must be finite, and zero or more"
                );
            }
        }
        Ok(())
    }
}

impl Histogram {
    pub fn total(&self) -> Total {
        (0..self.bins.len()).map(|place| self.masses.exact(place)).collect::<ExactSum>().total()
    }

    /// The mass at each of so many `bins`.
    pub fn with_empty_bins(&self, bins: usize) -> Result<Numbers> {
        require_bytes(size_of::<f64>() * bins)?;
        let mut filled = self.bins.iter().enumerate().peekable();
        let mass = |bin: u32| {
            filled.next_if(|(_, own)| **own == bin).map_or(Total::Int(0), |(place, _)| self.masses.exact(place))
        };
        Ok(Numbers::of_totals((0..bins as u32).map(mass), matches!(self.masses, Numbers::Floats(_))))
    }
}
