ARG BUILD_IMAGE=docker.io/library/rust:1.95-bookworm
ARG RUNTIME_IMAGE=docker.io/library/debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
# The dependencies get a layer of their own, which a change of source leaves as it is.
COPY Cargo.toml Cargo.lock ./
RUN mkdir src benches && touch src/lib.rs benches/engine.rs && cargo build --release --locked --lib && rm -r src benches
COPY . .
# Cargo goes by times, and the copied files are older than that build.
RUN touch src/lib.rs && cargo build --release --locked --bin vesseltrack

FROM ${RUNTIME_IMAGE}
# For S3, PostgreSQL and a PACS over TLS.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/target/release/vesseltrack /usr/local/bin/
# The group is root's, so that platforms which choose their own user id can write here too.
RUN install -d -o 10001 -g 0 -m 0770 /data
USER 10001:10001
ENV VESSELTRACK_LISTEN=0.0.0.0:8080 VESSELTRACK_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=15s CMD ["vesseltrack", "health"]
ENTRYPOINT ["vesseltrack"]
CMD ["serve"]
