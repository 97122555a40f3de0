//! Laplacian solves, electrical flows and effective resistances. All ignore the direction of arcs.

use std::borrow::Cow;
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use rand::Rng;

use crate::control::{Control, Footprint, Method, Stats, require_bytes};
use crate::graph::{FloatSlice, Graph, Numbers};
use crate::laplacian::simd::Lanes;
use crate::laplacian::{Circuit, Resistors};
use crate::{Result, refuse};

/// Right-hand sides that are solved together: one AVX2 register's worth.
const BLOCK: usize = 4;
/// The chance that [`edge_resistances`] misses its accuracy on any edge.
const FAILURE_CHANCE: f64 = 0.01;

/// A factored Laplacian or SDDM matrix. Threads may share it; their solves take turns.
pub struct LaplacianSolver {
    n: usize,
    circuit: Mutex<Circuit>,
}

/// The flow of least energy that meets the supplies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ElectricalFlow {
    /// For each edge; negative from head to tail.
    pub flow: Vec<f64>,
    /// For each vertex, with mean zero in each component.
    pub potentials: Vec<f64>,
    /// The sum of flow² / conductance.
    pub energy: f64,
    /// What the solve did.
    pub stats: Stats,
}

impl LaplacianSolver {
    /// Factors the Laplacian of the graph's conductances.
    pub fn new(graph: &Graph, control: &Control) -> Result<Self> {
        Ok(Self { n: graph.n(), circuit: Mutex::new(circuit(graph, &conductances(graph)?, control)?) })
    }

    /// From the entries of an `n × n` matrix. Repeated entries add up.
    pub fn from_matrix(
        n: usize,
        rows: Vec<u32>,
        cols: Vec<u32>,
        values: FloatSlice,
        control: &Control,
    ) -> Result<Self> {
        Footprint::CIRCUIT.require(n, values.values.len())?;
        let Resistors { tails, heads, conductance, ground } = Resistors::from_matrix(n, rows, cols, values, control)?;
        Ok(Self { n, circuit: Mutex::new(Circuit::new(n, &tails, &heads, &conductance, &ground, control)?) })
    }

    /// The number of vertices.
    pub fn n(&self) -> usize {
        self.n
    }

    /// `supply` and the result have one row for each vertex, of `columns` entries.
    pub fn solve<'a>(
        &self,
        supply: impl Into<FloatSlice<'a>>,
        columns: usize,
        tolerance: f64,
        control: &Control,
    ) -> Result<Vec<f64>> {
        let FloatSlice { values: supply, precision } = supply.into();
        check_supply(supply, self.n, columns)?;
        check_tolerance(tolerance)?;
        let (mut circuit, stats) = (self.lock(control)?, &mut Stats::default());
        require_bytes(size_of_val(supply) + circuit.bytes_to_solve(if columns == 1 { 1 } else { BLOCK }))?;
        for column in 0..columns {
            circuit.require_balanced(supply.iter().copied().skip(column).step_by(columns), precision)?;
            control.check()?;
        }
        let mut all = vec![0.0; supply.len()];
        if columns == 1 {
            let potentials = circuit.solve::<1>(supply.as_chunks().0, tolerance, control, stats)?;
            all.iter_mut().enumerate().for_each(|(vertex, slot)| [*slot] = potentials.at(vertex));
            return representable(all);
        }
        let mut block = vec![[0.0; BLOCK]; self.n];
        for first in (0..columns).step_by(BLOCK) {
            let width = BLOCK.min(columns - first);
            for (lanes, row) in block.iter_mut().zip(supply.chunks(columns)) {
                *lanes = std::array::from_fn(|k| if k < width { row[first + k] } else { 0.0 });
            }
            let potentials = circuit.solve(&block, tolerance, control, stats)?;
            for (vertex, row) in all.chunks_mut(columns).enumerate() {
                row[first..first + width].copy_from_slice(&potentials.at(vertex)[..width]);
            }
        }
        representable(all)
    }

    /// One application of the approximate Cholesky factor, for use in another iterative solver.
    pub fn precondition(&self, supply: &[f64], control: &Control) -> Result<Vec<f64>> {
        check_supply(supply, self.n, 1)?;
        let mut circuit = self.lock(control)?;
        require_bytes(circuit.bytes_to_solve(1))?;
        let potentials = circuit.precondition(supply.as_chunks().0, control)?;
        Ok((0..self.n).map(|vertex| potentials.at(vertex)[0]).collect())
    }

    /// Waits for its turn without going deaf to interrupts.
    fn lock(&self, control: &Control) -> Result<MutexGuard<'_, Circuit>> {
        loop {
            match self.circuit.try_lock() {
                Ok(guard) => return Ok(guard),
                Err(TryLockError::Poisoned(guard)) => return Ok(guard.into_inner()),
                Err(TryLockError::WouldBlock) => {
                    control.check().map(|()| std::thread::sleep(Duration::from_micros(200)))?
                }
            }
        }
    }
}

/// The flow of least energy that meets `supply`. Shorts in parallel share it as equal conductances would.
pub fn electrical_flow<'a>(
    graph: &Graph,
    supply: impl Into<FloatSlice<'a>>,
    tolerance: f64,
    control: &Control,
) -> Result<ElectricalFlow> {
    let FloatSlice { values: supply, precision } = supply.into();
    check_supply(supply, graph.n(), 1)?;
    check_tolerance(tolerance)?;
    let (conductance, mut stats) = (conductances(graph)?, Stats { method: Method::Electrical, ..Stats::default() });
    let mut circuit = circuit(graph, &conductance, control)?;
    circuit.require_balanced(supply.iter().copied(), precision)?;
    let potentials = circuit.solve::<1>(supply.as_chunks().0, tolerance, control, &mut stats)?;
    let mut energy = 0.0;
    let ohms_law = |((&tail, &head), &conductance): ((&u32, &u32), &f64)| {
        let [drop] = potentials.drop_between(tail, head);
        let flow = if conductance.is_finite() { conductance * drop } else { 0.0 };
        energy += flow * drop;
        flow
    };
    let mut flow: Vec<f64> = graph.tails().iter().zip(graph.heads()).zip(conductance.iter()).map(ohms_law).collect();
    let potentials = representable((0..graph.n()).map(|vertex| potentials.at(vertex)[0]).collect())?;
    drop(circuit);
    if conductance.contains(&f64::INFINITY) {
        fill_shorts(graph, &conductance, supply, &mut flow, tolerance, control, &mut stats)?;
    }
    stats.seconds = control.elapsed_seconds();
    Ok(ElectricalFlow { flow, potentials, energy, stats })
}

/// Routes over the shorts what the other edges leave of the supply.
fn fill_shorts(
    graph: &Graph,
    conductance: &[f64],
    supply: &[f64],
    flow: &mut [f64],
    tolerance: f64,
    control: &Control,
    stats: &mut Stats,
) -> Result<()> {
    let mut left = supply.to_vec();
    for ((&tail, &head), flow) in graph.tails().iter().zip(graph.heads()).zip(&*flow) {
        left[tail as usize] -= flow;
        left[head as usize] += flow;
    }
    let is_short: Vec<f64> = conductance.iter().map(|conductance| f64::from(conductance.is_infinite())).collect();
    let mut shorts = circuit(graph, &is_short, control)?;
    shorts.balance(&mut left);
    let potentials = shorts.solve::<1>(left.as_chunks().0, tolerance, control, stats)?;
    for arc in (0..graph.m()).filter(|&arc| is_short[arc] > 0.0) {
        [flow[arc]] = potentials.drop_between(graph.tails()[arc], graph.heads()[arc]);
    }
    Ok(())
}

/// The resistance between each `from[i]` and `to[i]`: infinite across components.
pub fn effective_resistances(
    graph: &Graph,
    from: &[u32],
    to: &[u32],
    tolerance: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    check_tolerance(tolerance)?;
    if from.len() != to.len() {
        refuse!("u has {} vertices but v has {}", from.len(), to.len());
    }
    if let Some(vertex) = from.iter().chain(to).find(|&&vertex| vertex as usize >= graph.n()) {
        refuse!("vertex {vertex} is out of range for {} vertices", graph.n());
    }
    let circuit = &mut circuit(graph, &conductances(graph)?, control)?;
    let mut resistances: Vec<f64> =
        from.iter().zip(to).map(|(&u, &v)| if circuit.connects(u, v) { 0.0 } else { f64::INFINITY }).collect();
    let open: Vec<usize> = (0..from.len()).filter(|&pair| from[pair] != to[pair] && resistances[pair] == 0.0).collect();
    for block in open.chunks(BLOCK) {
        let pairs: Vec<_> = block.iter().map(|&pair| (from[pair], to[pair])).collect();
        let solve = if block.len() == 1 { resistances_of::<1> } else { resistances_of::<BLOCK> };
        block
            .iter()
            .zip(solve(circuit, &pairs, tolerance, control)?)
            .for_each(|(&pair, found)| resistances[pair] = found);
    }
    Ok(resistances)
}

fn resistances_of<const K: usize>(
    circuit: &mut Circuit,
    pairs: &[(u32, u32)],
    tolerance: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let mut supply = vec![[0.0; K]; circuit.n()];
    for (k, &(from, to)) in pairs.iter().enumerate() {
        (supply[from as usize][k], supply[to as usize][k]) = (1.0, -1.0);
    }
    let potentials = circuit.solve(&supply, tolerance, control, &mut Stats::default())?;
    representable(pairs.iter().enumerate().map(|(k, &(from, to))| potentials.drop_between(from, to)[k]).collect())
}

/// The resistance between the ends of each arc, all within a factor `1 ± epsilon` with probability 0.99.
///
/// A resistance is the squared length of a vector with an entry for each edge, and random signs
/// project those vectors onto a few dimensions, one solve each (Spielman and Srivastava, *Graph
/// sparsification by effective resistances*, 2008).
pub fn edge_resistances(graph: &Graph, epsilon: f64, control: &Control) -> Result<Vec<f64>> {
    if !(epsilon > 0.0 && epsilon < 1.0) {
        refuse!("epsilon must be between 0 and 1, not {epsilon}");
    }
    let (tails, heads) = (graph.tails(), graph.heads());
    // Achlioptas's tail bound, with a tenth of epsilon left for the solves.
    let spread = 0.9 * epsilon;
    let dimensions = (2.0 * graph.m() as f64 / FAILURE_CHANCE).ln() / (spread.powi(2) / 4.0 - spread.powi(3) / 6.0);
    if graph.m() as f64 <= dimensions.max(0.0) {
        return effective_resistances(graph, tails, heads, (epsilon / 100.0).clamp(1e-12, 1e-8), control);
    }
    let conductance = conductances(graph)?;
    let mut circuit = circuit(graph, &conductance, control)?;
    let blocks = (dimensions / BLOCK as f64).ceil() as usize;
    let (mut sums, mut supply) = (vec![0.0; graph.m()], vec![[0.0; BLOCK]; graph.n()]);
    let mut generator = control.generator(0);
    for _ in 0..blocks {
        supply.fill([0.0; BLOCK]);
        for arc in (0..graph.m()).filter(|&arc| conductance[arc].is_finite() && tails[arc] != heads[arc]) {
            let (signs, size) = (generator.next_u64(), conductance[arc].sqrt().to_bits());
            let amounts: Lanes<BLOCK> = std::array::from_fn(|k| f64::from_bits(size | (signs >> k) << 63));
            for (end, sign) in [(tails[arc], 1.0), (heads[arc], -1.0)] {
                supply[end as usize].iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += sign * amount);
            }
        }
        // An error of energy e moves a drop across resistance R by at most √(e·R), and the drops are about √R.
        let potentials = circuit.solve_roughly(&supply, (epsilon / 40.0).powi(2), control, &mut Stats::default())?;
        for ((sum, &tail), &head) in sums.iter_mut().zip(tails).zip(heads) {
            *sum += potentials.drop_between(tail, head).iter().map(|drop| drop * drop).sum::<f64>();
        }
    }
    let mean = |(arc, sum): (usize, f64)| {
        if circuit.connects(tails[arc], heads[arc]) { sum / (blocks * BLOCK) as f64 } else { f64::INFINITY }
    };
    Ok(sums.into_iter().enumerate().map(mean).collect())
}

fn circuit(graph: &Graph, conductance: &[f64], control: &Control) -> Result<Circuit> {
    Circuit::new(graph.n(), graph.tails(), graph.heads(), conductance, &[], control)
}

/// Every solve on a graph starts here, so this is where memory is asked for.
fn conductances(graph: &Graph) -> Result<Cow<'_, [f64]>> {
    Footprint::CIRCUIT.require(graph.n(), graph.m())?;
    Ok(match &graph.data().conductance {
        Some(Numbers::Floats(values)) => Cow::Borrowed(values),
        Some(whole) => (0..graph.m()).map(|arc| whole.float(arc)).collect(),
        None => vec![1.0; graph.m()].into(),
    })
}

fn check_supply(supply: &[f64], n: usize, columns: usize) -> Result<()> {
    if Some(supply.len()) != n.checked_mul(columns) {
        refuse!("supply has {} entries, but needs {}", supply.len(), n.saturating_mul(columns));
    }
    match supply.iter().position(|amount| !amount.is_finite()) {
        Some(entry) => refuse!("supply[{}] is {}, but must be finite", entry / columns, supply[entry]),
        None => Ok(()),
    }
}

fn check_tolerance(tolerance: f64) -> Result<()> {
    if !(tolerance > 0.0 && tolerance < 1.0) {
        refuse!("tol must be between 0 and 1, not {tolerance}");
    }
    Ok(())
}

fn representable(potentials: Vec<f64>) -> Result<Vec<f64>> {
    if !potentials.iter().fold(true, |all, potential| all & potential.is_finite()) {
        refuse!("the potentials are too large for float64: the conductances are too small for this supply");
    }
    Ok(potentials)
}
