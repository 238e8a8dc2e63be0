# The four programs in one image. From the repository's root:
#   docker build -f docker/Dockerfile -t pushsum .

ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/packages/build.txt /tmp/
RUN apt-get update \
 && grep -v '^#' /tmp/build.txt \
  | DEBIAN_FRONTEND=noninteractive xargs apt-get install -y --no-install-recommends dpkg-dev file
COPY . .
# The package is made only to learn which libraries the programs need.
RUN cmake --preset package \
 && cmake --build build --parallel "$(nproc)" \
 && cmake --install build --component programs --strip --prefix /out \
 && cpack --config build/CPackConfig.cmake \
 && dpkg-deb --field pushsum_*.deb Depends >/depends

FROM ${BASE}
COPY --from=build /depends /tmp/
# The state folder is open to the group, so that any user in it may be chosen.
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get satisfy -y --no-install-recommends "$(cat /tmp/depends)" \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt/* /tmp/depends \
 && groupadd --gid 65532 pushsum \
 && useradd --no-log-init --uid 65532 --gid 65532 --home-dir /var/lib/pushsum pushsum \
 && install -d -o pushsum -g pushsum -m 0770 /var/lib/pushsum
COPY --from=build /out/bin /usr/local/bin
USER 65532:65532
CMD ["pushsum", "--help"]
