-- Who did what to which image. It names no patient, and outlives the image.
CREATE TABLE audit (
    id         TEXT   NOT NULL PRIMARY KEY,
    tenant     TEXT   NOT NULL,
    created_at BIGINT NOT NULL,
    subject    TEXT   NOT NULL,
    action     TEXT   NOT NULL,
    image_id   TEXT
);
CREATE INDEX audit_by_age ON audit (tenant, created_at, id);
CREATE INDEX audit_by_image ON audit (tenant, image_id, created_at, id);

-- What a DICOM image is searched by. The date is YYYYMMDD.
ALTER TABLE images ADD COLUMN patient_id TEXT;
ALTER TABLE images ADD COLUMN accession_number TEXT;
ALTER TABLE images ADD COLUMN study_date TEXT;
-- 1 once those have been read from its file, which an earlier release did not do.
ALTER TABLE images ADD COLUMN is_read BIGINT;
-- 1 if it was de-identified, and seems to have text in its pixels.
ALTER TABLE images ADD COLUMN has_text_left BIGINT;
-- With --erase-after-delivery, the revision that the PACS has. The image goes unless it has a later one.
ALTER TABLE images ADD COLUMN delivered_revision BIGINT;
CREATE INDEX images_by_patient ON images (tenant, patient_id, created_at, id) WHERE patient_id IS NOT NULL;
CREATE INDEX images_by_accession ON images (tenant, accession_number, created_at, id) WHERE accession_number IS NOT NULL;
CREATE INDEX images_by_date ON images (tenant, study_date, created_at, id) WHERE study_date IS NOT NULL;
CREATE INDEX images_unread ON images (created_at) WHERE format = 'dicom' AND is_read IS NULL;
CREATE INDEX images_delivered ON images (delivered_revision) WHERE delivered_revision IS NOT NULL;

-- An import is a job on no image.
ALTER TABLE jobs ALTER COLUMN image_id DROP NOT NULL;
CREATE INDEX jobs_of_imports ON jobs (finished_at) WHERE image_id IS NULL;

-- What all replicas must agree on and nobody may guess, such as the key of pseudonyms.
CREATE TABLE secrets (
    name  TEXT NOT NULL PRIMARY KEY,
    value TEXT NOT NULL
);
