-- 1 if an orientation in its file's XMP or text is applied. Release 0.1.0 applied none, and its images stay as they were.
ALTER TABLE images ADD COLUMN is_upright BIGINT;
-- 1 if its file has a spacing that makes no sense.
ALTER TABLE images ADD COLUMN spacing_unusable BIGINT;
