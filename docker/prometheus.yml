global:
  scrape_interval: 5s
scrape_configs:
  - job_name: streu
    # The service's name has an address for each replica.
    dns_sd_configs:
      - names: [streu]
        type: A
        port: 7379
        refresh_interval: 5s
