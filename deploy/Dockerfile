# One image for all three services. From the repository's root:
#   mvn package -DskipTests && docker build --file deploy/Dockerfile --tag ems:0.1.0 .
# A studio's image is then:
#   FROM ems:0.1.0
#   COPY target/my-game.jar /opt/ems/games/
FROM eclipse-temurin:21-jre

ADD cli/target/ems-0.1.0.tar.gz /opt/
RUN mv /opt/ems-0.1.0 /opt/ems && mkdir /opt/ems/games
ENV EMS_REFEREE_GAMES=/opt/ems/games

USER 10001:10001
WORKDIR /tmp
ENTRYPOINT ["/opt/ems/bin/ems"]
CMD ["--help"]
