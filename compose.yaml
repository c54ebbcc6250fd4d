# This has not been run. See docs/deploying.md.
services:
  relayer:
    build: .
    init: true
    restart: unless-stopped
    ports:
      - 127.0.0.1:3000:3000
    env_file: .env
    environment:
      DATABASE_URL: postgres://proofrail:${POSTGRES_PASSWORD:?set it in .env, in letters and digits}@database/proofrail
    volumes:
      - ./proofrail.config.json:/home/node/proofrail.config.json:ro
      - ./deployments:/home/node/deployments:ro
      - secret:/home/node/.proofrail
    depends_on:
      database:
        condition: service_healthy

  database:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: proofrail
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env, in letters and digits}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username proofrail
      interval: 5s
      retries: 12

volumes:
  database:
  secret:
