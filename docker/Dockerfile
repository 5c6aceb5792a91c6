# Build from the project's root: docker build -f docker/Dockerfile -t streu .
ARG BUILD_IMAGE=maven:3.9-eclipse-temurin-25

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY . .
RUN mvn --batch-mode --quiet --projects server --also-make -Dquick -Dmaven.test.skip package
RUN docker/assemble /image

FROM scratch
LABEL org.opencontainers.image.title="Streu" \
      org.opencontainers.image.description="An in-memory key-value server that speaks Redis's protocol" \
      org.opencontainers.image.licenses="Apache-2.0" \
      org.opencontainers.image.version="0.1.0"
COPY --from=build /image/system /
COPY --from=build --chown=999:999 /image/empty /data
# Whoever publishes the port decides who may connect, so the server takes everyone unless its file says otherwise.
ENV PATH=/opt/streu/bin:/usr/local/bin:/usr/bin JAVA_HOME=/opt/java STREU_DEFAULT_BIND="* -::*" STREU_DEFAULT_PROTECTED_MODE=no STREU_HTTP_PORT=7379
# A cache fits only the files that it was trained with, so this comes after they are in place.
RUN ["streu", "train"]
USER 999:999
WORKDIR /data
VOLUME /data
EXPOSE 6379 7379 16379
HEALTHCHECK --interval=5s --timeout=4s --start-period=2m CMD ["healthcheck"]
ENTRYPOINT ["docker-entrypoint.sh"]
