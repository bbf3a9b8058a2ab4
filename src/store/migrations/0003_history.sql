-- How a revision came about. Those that release 0.1.0 stored have none of these, and are of method 1.
ALTER TABLE revisions ADD COLUMN method BIGINT;
ALTER TABLE revisions ADD COLUMN author TEXT;
-- JSON: the list of edits.
ALTER TABLE revisions ADD COLUMN edits TEXT;

-- The frames of an image's file, and the one that `auto` takes. Images that release 0.1.0 stored have neither.
ALTER TABLE images ADD COLUMN frames BIGINT;
ALTER TABLE images ADD COLUMN best_frame BIGINT;
-- 1 if its spacing comes from an X-ray's magnification.
ALTER TABLE images ADD COLUMN spacing_estimated BIGINT;

-- The file behind an image. All frames and spacings of a file share one blob, which goes with the last of them.
-- An image with no row here has its file under its own `blob`. For any other, that is only a key that no other has.
-- With no cascade, a replica that does not know of sharing cannot erase a file that another image needs.
CREATE TABLE image_files (
    tenant   TEXT NOT NULL,
    image_id TEXT NOT NULL,
    -- The id that its first frame has with no spacing given.
    file     TEXT NOT NULL,
    blob     TEXT NOT NULL,
    PRIMARY KEY (tenant, image_id),
    FOREIGN KEY (tenant, image_id) REFERENCES images (tenant, id)
);
CREATE INDEX image_files_by_file ON image_files (tenant, file);
CREATE INDEX image_files_by_blob ON image_files (blob);
