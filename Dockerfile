FROM python:3.11-slim-bookworm

# For `rcm backup` and `rcm restore`. Its version, 15, must not be below the server's.
RUN apt-get update \
    && apt-get install -y --no-install-recommends postgresql-client \
    && rm -rf /var/lib/apt/lists/*

COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && rm -rf /source \
    && useradd --create-home --uid 1000 rcm \
    && install -d -o rcm -g rcm /data

USER rcm
WORKDIR /data
ENV RCM_DATA_DIR=/data NUMBA_CACHE_DIR=/data/compiled PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["rcm", "serve", "--host", "0.0.0.0"]
