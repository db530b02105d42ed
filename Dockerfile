FROM python:3.11-slim-bookworm

ENV PATH=/opt/venv/bin:$PATH

WORKDIR /app

# The libraries first: their layer is kept when only birddash changes.
COPY requirements.txt ./
RUN python3 -m venv /opt/venv \
    && pip install --no-cache-dir --no-deps -r requirements.txt

COPY . ./
RUN pip install --no-cache-dir --no-deps -e . \
    && python -m compileall -q . \
    && chmod -R a+rX . \
    && install -d -m 700 -o 10001 -g 10001 /data

ENV BIRDDASH_HOSTED=true \
    BIRDDASH_DATA_DIR=/data \
    HOME=/data

USER 10001:10001
VOLUME /data
EXPOSE 8000

HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]

CMD ["gunicorn", "--bind", "0.0.0.0:8000", "app:server"]
