//! The order of the steps between routing and reporting.

use super::distribution::Distribution;
use super::layout::Layout;
use super::parcel::{Kind, Parcel, addressee};
use super::partition::Partition;
use crate::base::error::{Result, fail};

/// The steps that recursion adds: one to ground and to solve, and one to link.
const STEPS_OF_RECURSION: usize = 2;

/// What a partition keeps from one step to the next, so that each needs only the one before it.
const GATHERED: [Kind; 3] = [Kind::Home, Kind::Fetched, Kind::Verdicts];

impl Distribution {
    /// The number of exchanges. It follows from the schema, whatever the depth of the data.
    pub fn exchanges(&self, layout: &Layout) -> usize {
        let Some(Partition { itinerary, .. }) = Partition::of(self, layout, 0) else {
            return 0;
        };
        itinerary.exchanges + STEPS_OF_RECURSION * usize::from(itinerary.is_recursive())
    }

    /// Whether [`Distribution::solve`] must follow the last exchange.
    pub fn needs_solving(&self, layout: &Layout) -> bool {
        Partition::of(self, layout, 0).is_some_and(|it| it.itinerary.is_recursive())
    }

    /// For one partition: takes all parcels for it from the step before, and returns those for the
    /// next. Exchanges are numbered from 0.
    pub fn exchange(
        &self,
        layout: &Layout,
        exchange: usize,
        mut parcels: Vec<Parcel>,
    ) -> Result<Vec<Parcel>> {
        let partition = Partition::of(self, layout, addressee(&parcels)?);
        let Some(partition) = partition.filter(|_| exchange < self.exchanges(layout)) else {
            fail!(Usage, "there is no exchange number {exchange}");
        };
        let sent = match exchange.checked_sub(partition.itinerary.exchanges) {
            None if exchange == 0 => partition.start_walks(&parcels)?,
            None => partition.serve_requests(exchange, &parcels)?,
            Some(0) => partition.reduce(&parcels)?,
            Some(_) => partition.link(&parcels)?,
        };
        let is_kept = |parcel: &Parcel| GATHERED.iter().any(|&kind| parcel.is(kind));
        parcels.retain(is_kept);
        parcels.extend(sent);
        Ok(parcels)
    }
}
