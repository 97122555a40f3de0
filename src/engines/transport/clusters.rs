//! Groups of a few similar rows, or columns. Two rows are similar if their costs to a few landmarks differ by nearly
//! one constant. For squared distances those differences are coordinates, so a matrix is grouped as its points would be.

use super::scrambled;
use crate::Result;
use crate::base::control::Control;
use crate::graph::PairCosts;
use crate::numbers::Amount;

const LANDMARKS: usize = 8;

/// A row with mass.
#[derive(Clone, Copy)]
pub struct Profile {
    row: u32,
    /// Its costs to the landmarks, less their mean.
    features: [f64; LANDMARKS],
}

pub struct Cluster {
    /// The member that stands for all.
    pub centre: u32,
    pub members: Vec<u32>,
}

/// `None` if many of the costs seen are forbidden, or stand for that. Then a member says little about its group.
pub fn profiles(
    costs: &PairCosts,
    [rows, cols]: [&[i128]; 2],
    largest: f64,
    control: &Control,
) -> Result<Option<Vec<Profile>>> {
    let with_mass =
        |masses: &[i128]| Vec::from_iter((0..masses.len() as u32).filter(|&index| masses[index as usize] > 0));
    let (rows, cols) = (with_mass(rows), with_mass(cols));
    let landmarks: [u32; LANDMARKS] = std::array::from_fn(|index| {
        let stratum = cols.len() / LANDMARKS;
        cols[index * stratum + (scrambled(index as u64) >> 32) as usize % stratum.max(1)]
    });
    let (mut profiles, mut dearest, mut pulse) = (Vec::with_capacity(rows.len()), 0, control.pulse());
    for row in rows {
        pulse.add(64)?;
        let seen = landmarks.map(|col| costs.at(row as usize, col as usize).min(largest));
        dearest += seen.iter().filter(|&&cost| cost == largest).count();
        let mean = seen.iter().map(|cost| cost / LANDMARKS as f64).sum::<f64>();
        profiles.push(Profile { row, features: seen.map(|cost| cost - mean) });
    }
    Ok((dearest <= profiles.len()).then_some(profiles))
}

/// Halves the rows along their widest feature until at most `size` are left in each group.
pub fn clusters(profiles: &mut [Profile], masses: &[i128], size: usize, control: &Control) -> Result<Vec<Cluster>> {
    let (mut found, mut stack, mut pulse) = (Vec::new(), vec![profiles], control.pulse());
    while let Some(group) = stack.pop() {
        pulse.add(16 * group.len())?;
        if group.len() <= size {
            let members = group.iter().map(|member| member.row);
            found.push(Cluster { centre: most_central(group, masses), members: members.collect() });
            continue;
        }
        let sample = || group.iter().step_by(group.len().div_ceil(32));
        let spread: [f64; LANDMARKS] = std::array::from_fn(|axis| {
            let mean = sample().map(|member| member.features[axis]).sum::<f64>() / sample().len() as f64;
            sample().map(|member| (member.features[axis] - mean).abs()).sum()
        });
        let widest = (0..LANDMARKS).max_by(|&one, &other| spread[one].total_cmp(&spread[other])).unwrap_or(0);
        let half = (group.len() / 2).next_multiple_of(size);
        group.select_nth_unstable_by(half, |one, other| one.features[widest].total_cmp(&other.features[widest]));
        let (low, high) = group.split_at_mut(half);
        stack.extend([high, low]);
    }
    // A matrix is read fastest in its own order.
    found.sort_unstable_by_key(|cluster| cluster.centre);
    Ok(found)
}

/// The member that is nearest to the group's centre of mass.
fn most_central(group: &[Profile], masses: &[i128]) -> u32 {
    let weight = |member: &Profile| masses[member.row as usize].to_f64();
    let total: f64 = group.iter().map(weight).sum();
    let centre: [f64; LANDMARKS] =
        std::array::from_fn(|axis| group.iter().map(|member| weight(member) / total * member.features[axis]).sum());
    let distance =
        |member: &Profile| member.features.iter().zip(centre).map(|(own, centre)| (own - centre).abs()).sum::<f64>();
    group.iter().min_by(|one, other| distance(one).total_cmp(&distance(other))).map_or(0, |member| member.row)
}
