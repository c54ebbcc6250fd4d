# This has not been run. See docs/deploying.md.
FROM node:24-bookworm AS build
WORKDIR /source
COPY . .
RUN npm run -s build && npm pack --pack-destination /tmp

FROM node:24-bookworm-slim
COPY --from=build /tmp/proofrail-*.tgz /tmp/
RUN npm install --global --ignore-scripts /tmp/proofrail-*.tgz @aws-sdk/client-kms@3.1184.0 \
  && rm /tmp/proofrail-*.tgz && npm cache clean --force
USER node
WORKDIR /home/node
# Unless PROOFRAIL_SECRET is set, this holds the secret that seals the database.
RUN mkdir .proofrail
VOLUME /home/node/.proofrail
ENV PROOFRAIL_HOST=0.0.0.0
EXPOSE 3000
ENTRYPOINT ["proofrail"]
CMD ["serve"]
