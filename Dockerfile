FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked --bin doorward \
    && install -D target/release/doorward /out/doorward \
    && mkdir -p /out/state/data /out/state/keys

# The C library and the CA certificates, and no shell.
FROM gcr.io/distroless/cc-debian12:nonroot
COPY --from=build /out/doorward /usr/local/bin/doorward
# A new volume takes its owner from the folder that it covers.
COPY --from=build --chown=65532:65532 /out/state /var/lib/doorward
# By number, so that Kubernetes can tell that it is not root.
USER 65532:65532
WORKDIR /var/lib/doorward
ENV DOORWARD_SERVER__LISTEN=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/doorward"]
CMD ["serve"]
