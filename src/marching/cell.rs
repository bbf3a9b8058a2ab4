//! One node's equation, solved a neighbour at a time.

/// Σ weight · (W − neighbour)² = C², summed over the neighbours accepted so far.
///
/// It is kept as a running mean and residual, so that a new neighbour costs no look at the others and `f32` loses
/// nothing to cancellation: W = mean + √(residual / weight).
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// The weighted mean of the neighbours' distances; once accepted, the node's own.
    pub mean: f32,
    weight: f32,
    residual: f32,
    /// From the lowest bit: one for each pair of opposite neighbours that has been used, the flags below, and the top
    /// bits of the distance at which the way here last ran on cheap ground.
    pub tag: u32,
}

impl Cell {
    pub const CHEAP: u32 = 1 << 6;
    /// It is one of a goal's nodes.
    pub const WATCHED: u32 = 1 << 7;
    /// Its cost is that of ground with no line.
    pub const BARE: u32 = 1 << 8;
    pub const SINCE: u32 = !0 << 9;

    pub fn new(cost: f32, [cheap, faint]: [f32; 2]) -> Self {
        let tag = Self::CHEAP * u32::from(cost <= cheap) + Self::BARE * u32::from(cost > faint);
        Self { residual: cost * cost, tag, ..Self::default() }
    }

    #[inline(always)]
    pub fn is(&self, flags: u32) -> bool {
        self.tag & flags != 0
    }

    /// The distance so far, of a node that has a neighbour and is not yet accepted.
    pub fn tentative(&self) -> f32 {
        (self.mean + (self.residual / self.weight).sqrt()).next_up()
    }

    /// How far the way to this node, at `distance`, has gone since it left cheap ground.
    #[inline(always)]
    pub fn stray(&self, distance: f32) -> f32 {
        if self.is(Self::CHEAP) { 0.0 } else { distance - f32::from_bits(self.tag & Self::SINCE) }
    }

    /// What a node that is accepted at `distance` hands on in the bits of [`Cell::SINCE`].
    #[inline(always)]
    pub fn since(&self, distance: f32) -> u32 {
        Self::SINCE & if self.is(Self::CHEAP) { distance.to_bits() } else { self.tag }
    }

    /// Takes a neighbour into the equation and gives the lower distance, unless the neighbour is no nearer.
    #[inline(always)]
    pub fn include(&mut self, neighbour: f32, weight: f32) -> Option<f32> {
        let gap = neighbour - self.mean;
        let spent = self.weight * gap * gap;
        if spent >= self.residual && gap > 0.0 {
            return None;
        }
        self.weight += weight;
        let inverse = self.weight.recip();
        let share = weight * inverse;
        self.mean += share * gap;
        self.residual = (self.residual - share * spent).max(0.0);
        // Rounding must not put a node level with the one it came from, or the descent could find no way down.
        Some((self.mean + (self.residual * inverse).sqrt()).max(f32::from_bits(neighbour.to_bits() + 1)))
    }
}
