# One image for all three services. From the repository's root:
#   mvn package -DskipTests && docker build --file deploy/Dockerfile --tag ems:0.1.0 .
# A studio's image is then:
#   FROM ems:0.1.0
#   COPY target/my-game.jar /opt/ems/games/
FROM eclipse-temurin:21-jre AS base

# Apart, so that the image holds neither the archive nor the embedded PostgreSQL, which only `ems dev` uses.
FROM base AS unpacked
COPY cli/target/ems-0.1.0.tar.gz /
RUN mkdir -p /opt/ems/games && tar --extract --file /ems-0.1.0.tar.gz --directory /opt/ems --strip-components 1 \
    --no-same-owner --exclude 'embedded-postgres-binaries-*' --exclude docs

FROM base
COPY --from=unpacked /opt/ems /opt/ems
# glibc would otherwise keep up to eight pools of freed memory for each of the node's cores.
ENV EMS_REFEREE_GAMES=/opt/ems/games MALLOC_ARENA_MAX=2

USER 10001:10001
WORKDIR /tmp
ENTRYPOINT ["/opt/ems/bin/ems"]
CMD ["--help"]
