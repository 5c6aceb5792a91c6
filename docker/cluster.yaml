# A cluster of three, watched by Prometheus and by Grafana on port 3000: docker compose -f docker/cluster.yaml up
# The nodes announce their containers' addresses, so a client must be on this network or on a Linux host. For example:
#   docker compose -f docker/cluster.yaml exec streu streu cli
services:
  # Each replica keeps its folder in an anonymous volume, because they would all share a named one.
  streu:
    image: streu
    build: { context: .., dockerfile: docker/Dockerfile }
    deploy: { replicas: 3 }
    command: --join streu:6379 --cluster-expect 3
    environment:
      # The cluster port is not published. Choose a secret of your own before it is.
      STREU_CLUSTER_SECRET: ${STREU_CLUSTER_SECRET:-only-for-trying-it-out}
    read_only: true
    mem_limit: 1g
    stop_grace_period: 1m
  prometheus:
    image: prom/prometheus:v3.5.0
    volumes: ["./prometheus.yml:/etc/prometheus/prometheus.yml:ro"]
  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/streu.json
    ports: ["127.0.0.1:3000:3000"]
    volumes: ["./grafana:/etc/grafana/provisioning:ro"]
