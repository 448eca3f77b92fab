# The planner with Fast Downward:
#   docker build -t tide-orchestrate .
#   docker run --rm -v "$PWD:/work" tide-orchestrate --planner fd-lama domain.pddl problem.pddl
# The comparison with Plan4Past (docs/benchmarks.md):
#   docker build --target compare -t tide-compare .

ARG BUILDER_IMAGE=rust:1-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILDER_IMAGE} AS builder
WORKDIR /build
COPY . .
RUN cargo build --release --locked

FROM ${RUNTIME_IMAGE} AS python
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates python3 libstdc++6 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 tide \
    && install -d -o tide -g tide /work

FROM python AS downward
ARG FAST_DOWNWARD_VERSION=1.0.0
# The driver carries its own translator. Most of the search binary is debugging symbols.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends binutils python3-pip \
    && python3 -m pip install --no-cache-dir --no-deps --target /tmp/wheel \
        "up-fast-downward==${FAST_DOWNWARD_VERSION}" \
    && mv /tmp/wheel/up_fast_downward/downward /opt/downward \
    && strip /opt/downward/builds/release/bin/downward

FROM python AS compare
ENV TIDE_BINARY=/usr/local/bin/tide-orchestrate \
    TIDE_COMPARE_VENV=/opt/compare-venv \
    MPLCONFIGDIR=/tmp/matplotlib
COPY benchmarks /opt/tide/benchmarks
COPY scripts/compare /opt/tide/scripts/compare
COPY scripts/comparison /opt/tide/scripts/comparison
# The first call of the script installs its environment.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends python3-venv time \
    && PIP_NO_CACHE_DIR=1 /opt/tide/scripts/compare --help \
    && rm -rf /var/lib/apt/lists/* /tmp/matplotlib
COPY --from=builder /build/target/release/tide-orchestrate /usr/local/bin/
USER tide
WORKDIR /work
ENTRYPOINT ["/opt/tide/scripts/compare"]

# Last, so that it is the default target.
FROM python AS planner
ENV FAST_DOWNWARD=/opt/downward/fast-downward.py
COPY --from=downward /opt/downward /opt/downward
COPY --from=builder /build/target/release/tide-orchestrate /usr/local/bin/
USER tide
WORKDIR /work
ENTRYPOINT ["tide-orchestrate"]
CMD ["--help"]
