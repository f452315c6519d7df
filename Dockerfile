FROM python:3.11-slim-bookworm

RUN apt-get update \
 && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
 && rm -rf /var/lib/apt/lists/*
COPY . /src
RUN pip install --no-cache-dir -c /src/constraints.txt /src \
 && useradd --create-home cfpweb \
 && install -d -o cfpweb /data /backups /rules

USER cfpweb
# So that `cfpweb backup NAME.zip` has somewhere to write.
WORKDIR /backups
ENV CFPWEB_DATA_DIR=/data
EXPOSE 8000
CMD ["cfpweb", "serve", "--host", "0.0.0.0"]
