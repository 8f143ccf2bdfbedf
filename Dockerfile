# Any Debian-based image whose `python` is 3.11 or later will do.
ARG BASE_IMAGE=python:3.13-slim-bookworm

FROM ${BASE_IMAGE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
COPY requirements/runtime.txt ./
RUN python -m venv /opt/venv && /opt/venv/bin/pip install --no-deps -r runtime.txt
COPY pyproject.toml README.md ./
COPY solver solver
COPY cbpricer cbpricer
COPY examples examples
COPY app app
RUN /opt/venv/bin/pip install --no-deps .
COPY deploy/entrypoint.sh /opt/entrypoint.sh
WORKDIR /
RUN sh /opt/entrypoint.sh precompile

FROM ${BASE_IMAGE}
COPY --from=build /opt /opt
# The solver runs its own threads; OpenBLAS would add one for each core of the node.
ENV PATH=/opt/venv/bin:$PATH CBPRICER_HOST=0.0.0.0 OPENBLAS_NUM_THREADS=1
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=3s --start-period=10s \
    CMD ["python", "-S", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.getenv('CBPRICER_PORT', 8000))); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["sh", "/opt/entrypoint.sh"]
CMD ["serve"]
