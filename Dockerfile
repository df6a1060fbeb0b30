FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
# The SQLite driver for this Node ships its binaries. The optional one is for Node before 22.14.
RUN npm ci --ignore-scripts --omit=optional
COPY tsconfig.json ./
COPY adapters adapters
COPY src src
RUN npm run build && npm prune --ignore-scripts --omit=dev --omit=optional

FROM node:24-bookworm-slim
ENV NODE_ENV=production RELAY_CONFIG=/etc/directline-relay/relay.yaml
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY config config
# The default store is data/relay.db beside the settings file, which the link puts on the volume.
RUN install -d -o node -g node /data /etc/directline-relay \
  && ln -s /data /etc/directline-relay/data \
  && chmod +x dist/src/cli/main.js \
  && ln -s /app/dist/src/cli/main.js /usr/local/bin/directline-relay
USER node
VOLUME /data
EXPOSE 3978
HEALTHCHECK --interval=15s --timeout=5s --start-period=15s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:3978/readyz').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["directline-relay"]
CMD ["serve"]
