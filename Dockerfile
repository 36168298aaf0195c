FROM node:22-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN node scripts/build.mjs && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-slim
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
RUN ln -s /app/dist/grantor.js /usr/local/bin/grantor && install -d -o node -g node /var/lib/grantor

# The user `node`, by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
# Without GRANTOR_DATABASE_URL, a SQLite database is kept in grantor-data here.
WORKDIR /var/lib/grantor
VOLUME /var/lib/grantor
ENV NODE_ENV=production GRANTOR_HOST=0.0.0.0 GRANTOR_PORT=9000
EXPOSE 9000
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.GRANTOR_PORT}/readyz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["grantor"]
CMD ["serve"]
