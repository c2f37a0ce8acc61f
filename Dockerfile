FROM python:3.12-slim

RUN useradd --create-home --uid 10001 quakescore && install -d -o quakescore /data
COPY pyproject.toml README.md LICENSE /src/
COPY quakescore /src/quakescore
COPY app /src/app
COPY workers /src/workers
COPY migrations /src/migrations
RUN pip install --no-cache-dir /src && rm -r /src

USER 10001
ENV QUAKESCORE_DATA_DIR=/data NUMBA_CACHE_DIR=/home/quakescore/kernels
VOLUME /data
EXPOSE 8000
CMD ["quakescore", "serve", "--host", "0.0.0.0", "--port", "8000"]
