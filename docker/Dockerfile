# docker build -f docker/Dockerfile -t tfcid .                     the service, with no shell
# docker build -f docker/Dockerfile -t tfcid-rnc --target rnc .    Debian with the package, for scripts
ARG BASE=debian:12-slim

FROM $BASE AS build
WORKDIR /src
COPY .ci/install .ci/
RUN .ci/install build package
COPY . .
RUN make deb CFLAGS=-O2 && docker/gather-root build/deb/debian/tfcid /image

FROM $BASE AS rnc
COPY --from=build /src/build/tfcid_*.deb /tmp/
RUN apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends /tmp/tfcid_*.deb \
    && rm -rf /tmp/*.deb /var/lib/apt/lists/* /var/cache/apt/*
COPY docs/examples/demo.sh /usr/local/bin/tfcid-demo
ENV XDG_STATE_HOME=/tmp
WORKDIR /usr/share/tfcid
USER 65532:65532
CMD ["bash"]

FROM scratch
COPY --from=build /image /
COPY --from=build --chown=65532:65532 /image/tmp /var/lib/tfcid
COPY docker/container.yaml /etc/tfcid/tfcid.yaml
USER 65532:65532
EXPOSE 9899/udp 50051 9464
HEALTHCHECK --interval=5s --timeout=3s --start-period=30s CMD ["/usr/bin/tfcictl", "status"]
ENTRYPOINT ["/usr/bin/tfcid", "--config", "/etc/tfcid/tfcid.yaml"]
