//! Large answers on their way out, which stay in memory for as long as their clients take to read them.
//!
//! They share an allowance. One that finds it used up is refused, since work that waited for slow readers would hold up
//! its lane.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use bytes::Bytes;

use super::{
    Service,
    error::{Result, ServiceError},
    locked,
};

pub(super) struct Outflow {
    allowance: usize,
    /// The bytes of each tenant.
    sending: Mutex<HashMap<String, usize>>,
}

impl Outflow {
    pub(super) fn new(allowance: usize) -> Arc<Self> {
        Arc::new(Self { allowance, sending: Mutex::default() })
    }

    /// A tenant can always have one answer under way, whatever its size and whatever others have.
    fn admit(self: &Arc<Self>, tenant: &str, answer: Bytes, may_refuse: bool) -> Result<Bytes> {
        let mut sending = locked(&self.sending);
        if may_refuse && sending.contains_key(tenant) && sending.values().sum::<usize>() + answer.len() > self.allowance
        {
            return Err(ServiceError::Unread);
        }
        *sending.entry(tenant.into()).or_default() += answer.len();
        Ok(Bytes::from_owner(Leaving { outflow: self.clone(), tenant: tenant.into(), answer }))
    }
}

struct Leaving {
    outflow: Arc<Outflow>,
    tenant: String,
    answer: Bytes,
}

impl AsRef<[u8]> for Leaving {
    fn as_ref(&self) -> &[u8] {
        &self.answer
    }
}

impl Drop for Leaving {
    fn drop(&mut self) {
        let mut sending = locked(&self.outflow.sending);
        sending.entry(std::mem::take(&mut self.tenant)).and_modify(|bytes| *bytes -= self.answer.len());
        sending.retain(|_, bytes| *bytes > 0);
    }
}

impl Service {
    /// Counts an answer as being sent until it is dropped.
    pub(crate) fn outgoing(&self, tenant: &str, answer: Bytes, may_refuse: bool) -> Result<Bytes> {
        self.outflow.admit(tenant, answer, may_refuse)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unread_answers_refuse_only_more_of_their_own_tenants() {
        let outflow = Outflow::new(100);
        let send = |tenant, may_refuse| outflow.admit(tenant, vec![0; 40].into(), may_refuse);
        let unread = [send("a", true), send("a", true), send("a", true), send("a", false), send("b", true)];
        assert_eq!(unread.each_ref().map(Result::is_ok), [true, true, false, true, true]);
        drop(unread);
        assert!(locked(&outflow.sending).is_empty());
    }
}
