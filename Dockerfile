ARG IMAGE_PREFIX=""
FROM ${IMAGE_PREFIX}python:3.12-slim-bookworm AS base
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libmariadb3 p7zip-full \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home premis \
    && install --directory --owner premis --group premis --mode 700 /data
ENV PATH=/opt/venv/bin:$PATH PREMIS_DATA_DIR=/data PYTHONUNBUFFERED=1
WORKDIR /app

# mysqlclient is compiled here, so that the final image holds no compiler.
FROM base AS build
RUN apt-get update \
    && apt-get install --yes --no-install-recommends gcc libc6-dev libmariadb-dev pkg-config
COPY LICENSE Pipfile.lock README.rst manage.py pyproject.toml ./
COPY tools tools
COPY premis_event_service premis_event_service
RUN python tools/environment.py /opt/venv mysql postgres \
    && python -m compileall -q premis_event_service

FROM build AS test
RUN apt-get install --yes --no-install-recommends curl git procps \
    && python tools/environment.py /opt/venv develop
COPY . .
RUN chown -R premis:premis /app
USER premis
ENTRYPOINT ["python", "-m", "pytest"]

FROM base AS app
COPY --from=build /opt/venv /opt/venv
COPY --from=build /app /app
USER 10001
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=60s CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/')"]
ENTRYPOINT ["premis-event-service"]
# It listens beyond loopback, so writes need a token.
CMD ["serve", "--host", "0.0.0.0"]
