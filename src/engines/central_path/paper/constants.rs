//! The thresholds of sections 5 and 6, which follow from the options and the size of the network.

use super::PaperOptions;

#[derive(Clone, Copy, Debug)]
pub(super) struct DerivedConstants {
    /// m̂: the number of arcs, with every parallel copy counted.
    pub size: f64,
    /// γ̂: the bound on the centrality after each step.
    pub gamma: f64,
    /// θ̂ = m̂^(−η): the smoothness that stretch-boosts enforce.
    pub theta: f64,
    /// The progress steps of one improvement phase, ⌈θ̂⁻²⌉.
    pub phase_steps: usize,
    /// The cap on δ within a phase.
    pub phase_delta: f64,
    /// F_H/μ̂: an arc is heavy if its flow per unit of measure is at least this times μ̂.
    pub heavy_flow: f64,
    /// F_A/μ̂: a new auxiliary arc carries this times μ̂ on each copy. C_δ cancels between (21) and (28).
    pub auxiliary_flow: f64,
    /// An auxiliary arc is frozen when a step changes its flow by a relative amount |κ̄| of at least this.
    pub freeze_threshold: f64,
    /// The most that stretch-boosts may lengthen arcs in total: the Õ(m̂^(1/2−η)) of Invariant 6.4.
    pub lengthening_budget: f64,
}

impl DerivedConstants {
    pub fn new(options: &PaperOptions, size: f64) -> Self {
        let theta = size.powf(-options.eta);
        Self {
            size,
            gamma: options.gamma,
            theta,
            phase_steps: theta.powi(-2).ceil() as usize,
            phase_delta: options.c_delta.map_or(f64::INFINITY, |c_delta| 1.0 / (2.0 * c_delta * theta * size.sqrt())),
            heavy_flow: size.sqrt() * theta.powi(3) / options.c_heavy,
            auxiliary_flow: 1.0 / (2.0 * options.c_auxiliary * (8.0 * size).ln()),
            freeze_threshold: options.freeze_threshold.unwrap_or(theta * theta),
            lengthening_budget: size.sqrt() * theta * size.ln(),
        }
    }
}
