//! Proves one of many cuts, from the part of the graph that its flow and its side touch.

use crate::graph::Graph;
use crate::graph::incidence::Incidence;
use crate::numbers::Total;
use crate::numbers::sums::ExactSum;
use crate::scale::query::{CutQuery, Far, Shore};
use crate::{Error, Result};

/// Its buffers are all zero between checks that pass.
pub struct LocalChecker {
    gain: Vec<i128>,
    inside: Vec<bool>,
}

impl LocalChecker {
    pub fn new(n: usize) -> Self {
        Self { gain: vec![0; n], inside: vec![false; n] }
    }

    /// The units that `amounts`, in ascending order of their ends, carry between the query's terminals.
    pub fn flow_value(
        &mut self,
        graph: &Graph,
        incidence: &Incidence,
        query: CutQuery,
        amounts: &[(u32, i128)],
    ) -> Result<i128> {
        if !amounts.is_sorted_by(|one, next| one.0 < next.0) {
            return Err(Error::Unproved("the flow names an arc twice".into()));
        }
        for &(end, amount) in amounts {
            let capacity = incidence.scale.down(graph.capacity_of(end as usize / 2));
            if !(0..=capacity).contains(&amount) || graph.directed() && end & 1 == 1 {
                return Err(Error::Unproved(format!("the flow on arc {} is outside its bounds", end / 2)));
            }
            self.gain[graph.vertex_at(end) as usize] -= amount;
            self.gain[graph.vertex_at(end ^ 1) as usize] += amount;
        }
        let gained = std::mem::take(&mut self.gain[query.near as usize]);
        for vertex in amounts.iter().flat_map(|&(end, _)| [end, end ^ 1].map(|end| graph.vertex_at(end))) {
            if std::mem::take(&mut self.gain[vertex as usize]) != 0 && !query.is_far(vertex) {
                return Err(Error::Unproved(format!("flow is not conserved at vertex {vertex}")));
            }
        }
        Ok(if query.outwards { -gained } else { gained })
    }

    /// The capacity of the cut in the caller's numbers, if it parts the query's terminals.
    pub fn cut_capacity(
        &mut self,
        graph: &Graph,
        incidence: &Incidence,
        query: CutQuery,
        shore: &Shore,
    ) -> Result<Total> {
        let is_new = shore.vertices.iter().all(|&vertex| !std::mem::replace(&mut self.inside[vertex as usize], true));
        let parts = match (shore.is_source_side == query.outwards, query.far) {
            (true, _) => self.inside[query.near as usize] && !shore.vertices.iter().any(|&vertex| query.is_far(vertex)),
            (false, Far::One(far)) => self.inside[far as usize] && !self.inside[query.near as usize],
            (false, Far::Earlier(_)) => false,
        };
        if !(is_new && parts) {
            return Err(Error::Unproved("the cut does not separate the terminals".into()));
        }
        let ends = shore.vertices.iter().flat_map(|&vertex| incidence.ends.of(vertex));
        let crosses = |end: u32| {
            (!graph.directed() || (end & 1 == 0) == shore.is_source_side)
                && !self.inside[graph.vertex_at(end ^ 1) as usize]
        };
        let capacity =
            ends.filter(|&&end| crosses(end)).map(|&end| graph.capacity_of(end as usize / 2)).collect::<ExactSum>();
        shore.vertices.iter().for_each(|&vertex| self.inside[vertex as usize] = false);
        Ok(capacity.total())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::control::Control;
    use crate::graph::ArcData;
    use crate::numbers::Numbers;

    #[test]
    fn rejects_a_spoiled_flow_or_side() {
        let data = ArcData { capacity: Some(Numbers::Ints(vec![3, 2, 1])), ..ArcData::default() };
        let graph = &Graph::new(None, vec![0, 1, 2], vec![1, 2, 0], true, data).unwrap();
        let (incidence, query) = (graph.incidence(&Control::default()).unwrap(), CutQuery::between(0, 2, None));
        let flow = |amounts: &[(u32, i128)]| LocalChecker::new(3).flow_value(graph, incidence, query, amounts).ok();
        assert_eq!(flow(&[(0, 2), (2, 2)]), Some(2));
        for spoiled in [&[(0, 3), (2, 3)][..], &[(0, 3), (2, 2)], &[(5, 1)], &[(0, 3), (2, 2), (2, 1)]] {
            assert_eq!(flow(spoiled), None);
        }
        let cut = |vertices: &[u32], is_source_side| {
            let shore = Shore { vertices: vertices.to_vec(), is_source_side };
            LocalChecker::new(3).cut_capacity(graph, incidence, query, &shore).ok()
        };
        assert_eq!([cut(&[0], true), cut(&[2], false)], [Some(Total::Int(3)), Some(Total::Int(2))]);
        assert_eq!([cut(&[1], true), cut(&[0, 2], true), cut(&[0], false), cut(&[0, 0], true)], [None; 4]);
    }
}
