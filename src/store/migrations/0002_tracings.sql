-- An image's tracing is its revisions, which are numbered from 1 and never changed.
CREATE TABLE revisions (
    -- The revision and the tracing, as the ETag has them.
    tag         TEXT   NOT NULL PRIMARY KEY,
    tenant      TEXT   NOT NULL,
    image_id    TEXT   NOT NULL,
    -- Another for each tracing that the image has had.
    tracing     TEXT   NOT NULL,
    revision    BIGINT NOT NULL,
    -- The Idempotency-Key of the edits that made it.
    request_key TEXT,
    -- JSON: the numbers that lists and summaries show.
    digest      TEXT   NOT NULL,
    created_at  BIGINT NOT NULL,
    -- The vertices that it adds to those of the revisions before it, and the document that points into them all.
    vertices    BYTEA  NOT NULL,
    document    BYTEA  NOT NULL,
    UNIQUE (tenant, image_id, revision),
    FOREIGN KEY (tenant, image_id) REFERENCES images (tenant, id) ON DELETE CASCADE
);
