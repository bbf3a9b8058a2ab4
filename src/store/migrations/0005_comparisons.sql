-- A comparison is a job on its later image. It goes with its earlier one too.
ALTER TABLE jobs ADD COLUMN other_image_id TEXT;
CREATE INDEX jobs_by_other_image ON jobs (tenant, other_image_id) WHERE other_image_id IS NOT NULL;
