//! What each metric means, which `/metrics` gives beside its values.

use metrics::{describe_counter, describe_gauge, describe_histogram};

const COUNTERS: [(&str, &str); 8] = [
    ("http_requests_total", "Requests. The status 499 is a client that left"),
    ("jobs_total", "Jobs that ended here: successful, failed, dismissed, handed_back, or lost to another replica"),
    ("cache_requests_total", "Looks into the cache: a hit, a miss, or shared with a computation under way"),
    ("audit_unrecorded_total", "Entries of the audit trail that a full disk did not take"),
    ("stow_instances_total", "Instances received by STOW-RS: stored or failed"),
    ("dicom_instances_total", "Instances received by C-STORE: stored or failed"),
    ("dicom_associations_total", "Associations of callers: released, rejected or aborted. The log gives the cause"),
    ("pacs_deliveries_total", "Attempts to send results to a PACS: delivered, retried or failed"),
];
const GAUGES: [(&str, &str); 9] = [
    ("lane_running", "Work that runs in this process"),
    ("lane_waiting", "Work that waits in this process"),
    ("jobs_queued", "Jobs that wait in the database. Every replica reports the same"),
    ("pacs_deliveries_pending", "Results that wait for a PACS"),
    ("cache_bytes", "What the cache holds"),
    ("cache_capacity_bytes", "The most that the cache may hold"),
    ("memory_reserved_bytes", "What is taken of the memory budget"),
    ("memory_budget_bytes", "The memory budget"),
    ("disk_room_bytes", "What the data folder can still take, beside the reserve for erasing"),
];
const HISTOGRAMS: [(&str, &str); 2] = [
    ("http_request_seconds", "The time to the start of an answer"),
    ("stage_seconds", "The time of decode, store, score, prepare, queue, track, edit and render"),
];

pub(super) fn describe() {
    COUNTERS.into_iter().for_each(|(name, help)| describe_counter!(format!("vesseltrack_{name}"), help));
    GAUGES.into_iter().for_each(|(name, help)| describe_gauge!(format!("vesseltrack_{name}"), help));
    HISTOGRAMS.into_iter().for_each(|(name, help)| describe_histogram!(format!("vesseltrack_{name}"), help));
}
