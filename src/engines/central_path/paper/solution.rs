//! The primal-dual solution (f, s, ν) of section 5, and the two perturbations that keep it centred.

use std::ops::Range;

use crate::engines::reduction::CostReduction;

/// A flow and a dual solution near the central path. The arcs of Ĝ come first, and during an improvement phase the
/// auxiliary arcs follow them. Parallel copies of an arc always stay equal, so one arc holds their total flow and total
/// measure.
#[derive(Clone, Debug)]
pub(super) struct CentredSolution {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    /// f, always positive.
    pub flow: Vec<f64>,
    /// s = length − y(head) + y(tail), always positive.
    pub slack: Vec<f64>,
    /// ν, at least 1 for each copy.
    pub measure: Vec<f64>,
    /// y, the dual's embedding of the vertices in a line. The last entry is for v̄.
    pub embedding: Vec<f64>,
}

impl CentredSolution {
    /// The start of Lemma 5.4: one unit on every copy of every arc, and more on the hub's arcs to meet the demands. All
    /// slacks are 1 and measures equal flows, so it is 0-centred with μ̂ = 1.
    pub fn start(network: &CostReduction) -> Self {
        let mut flow: Vec<f64> = network.copies.iter().map(|&copies| copies as f64).collect();
        let degree = network.direct_degrees(|arc| flow[arc]);
        for (vertex, &demand) in network.demand[..network.hub()].iter().enumerate() {
            let (to_hub, from_hub) = network.hub_arcs(vertex);
            flow[if demand < 0 { from_hub } else { to_hub }] += degree[vertex] - demand.abs() as f64;
        }
        Self {
            tails: network.tails.clone(),
            heads: network.heads.clone(),
            slack: vec![1.0; flow.len()],
            measure: flow.clone(),
            flow,
            embedding: vec![0.0; network.demand.len() + 1],
        }
    }

    pub fn arcs(&self) -> Range<usize> {
        0..self.flow.len()
    }

    /// The duality gap fᵀs over some of the arcs.
    pub fn gap(&self, arcs: Range<usize>) -> f64 {
        self.flow[arcs.clone()].iter().zip(&self.slack[arcs]).map(|(flow, slack)| flow * slack).sum()
    }

    pub fn total_measure(&self, arcs: Range<usize>) -> f64 {
        self.measure[arcs].iter().fold(0.0, |total, measure| total + measure)
    }

    /// μ̂ of (10), the measure of progress.
    pub fn mu(&self) -> f64 {
        self.gap(self.arcs()) / self.total_measure(self.arcs())
    }

    /// μ̂_e: the arc's gap for each unit of its measure.
    #[inline]
    pub fn mu_of(&self, arc: usize) -> f64 {
        self.flow[arc] * self.slack[arc] / self.measure[arc]
    }

    /// The least γ for which the solution is γ-centred, by (11).
    pub fn centrality(&self) -> f64 {
        let mu = self.mu();
        self.arcs().map(|arc| self.measure[arc] * (self.mu_of(arc) - mu).powi(2)).sum::<f64>().sqrt() / mu
    }

    /// Each vertex's deficit: the net inflow that it lacks to meet `demand`. The demand of v̄ is zero.
    pub fn shortfall(&self, demand: &[i64]) -> Vec<f64> {
        let mut shortfall: Vec<f64> = demand.iter().map(|&demand| demand as f64).chain([0.0]).collect();
        for ((&tail, &head), &flow) in self.tails.iter().zip(&self.heads).zip(&self.flow) {
            shortfall[tail as usize] += flow;
            shortfall[head as usize] -= flow;
        }
        shortfall
    }

    /// Moves the embedding by `scale` times `potentials`, and the slacks with it: (39) and (48).
    pub fn shift_dual(&mut self, potentials: &[f64], scale: f64) {
        for ((&tail, &head), slack) in self.tails.iter().zip(&self.heads).zip(&mut self.slack) {
            *slack -= scale * (potentials[head as usize] - potentials[tail as usize]);
        }
        for (position, potential) in self.embedding.iter_mut().zip(potentials) {
            *position += scale * potential;
        }
    }

    /// α-stretching: lengthens the arc until its slack, and so its resistance, is 1 + α times as large.
    /// `mu` is the solution's μ̂, which stays as it is (Lemma 6.3).
    pub fn stretch(&mut self, arc: usize, alpha: f64, mu: f64) {
        self.measure[arc] += self.measure_increase(arc, alpha, mu);
        self.slack[arc] *= 1.0 + alpha;
    }

    /// α-widening: makes the arc's flow 1 + α times as large, and raises its measure so that μ̂ stays as it is.
    pub fn widen(&mut self, arc: usize, alpha: f64, mu: f64) {
        self.measure[arc] += self.measure_increase(arc, alpha, mu);
        self.flow[arc] *= 1.0 + alpha;
    }

    /// The measure that an α-stretch or α-widening adds to the arc: β·ν_e, with β from (18).
    pub fn measure_increase(&self, arc: usize, alpha: f64, mu: f64) -> f64 {
        alpha * self.flow[arc] * self.slack[arc] / mu
    }

    pub fn push_arc(&mut self, (tail, head): (u32, u32), flow: f64, slack: f64, measure: f64) {
        self.tails.push(tail);
        self.heads.push(head);
        self.flow.push(flow);
        self.slack.push(slack);
        self.measure.push(measure);
    }

    /// Keeps only the first `arcs` arcs.
    pub fn truncate(&mut self, arcs: usize) {
        self.tails.truncate(arcs);
        self.heads.truncate(arcs);
        self.flow.truncate(arcs);
        self.slack.truncate(arcs);
        self.measure.truncate(arcs);
    }
}
