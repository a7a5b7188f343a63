# From the root of the repository: docker build --file infra/Dockerfile --tag fieldsweep .
# Temporal's worker needs glibc, which rules out Alpine.
FROM node:22-bookworm-slim AS build
WORKDIR /opt/fieldsweep
COPY . .
# Installing ends with a build.
RUN npm ci --include=dev --no-audit --no-fund \
 && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
# Debian drops old versions from its archive, so they cannot be pinned.
# hadolint ignore=DL3008
RUN apt-get update \
 && apt-get install --yes --no-install-recommends ca-certificates libopenblas0 tini \
 && rm -rf /var/lib/apt/lists/*
WORKDIR /opt/fieldsweep
COPY --from=build /opt/fieldsweep/package.json /opt/fieldsweep/LICENSE ./
COPY --from=build /opt/fieldsweep/node_modules node_modules
COPY --from=build /opt/fieldsweep/dist dist
COPY --from=build /opt/fieldsweep/sweeps/examples sweeps/examples
RUN chmod +x dist/cli/main.js \
 && ln -s /opt/fieldsweep/dist/cli/main.js /usr/local/bin/fieldsweep \
 && install -d -o node -g node /data
# The user `node`, by number so that Kubernetes can see that it is not root.
USER 1000:1000
WORKDIR /data
# tini collects what a crashed compute process leaves behind.
ENTRYPOINT ["tini", "--", "fieldsweep"]
CMD ["--help"]
