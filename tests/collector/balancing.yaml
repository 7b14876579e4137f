receivers:
  otlp:
    protocols:
      http:
        endpoint: ${env:COLLECTOR_ADDRESS}
processors:
  batch:
    send_batch_size: 512
    send_batch_max_size: 512
exporters:
  loadbalancing:
    routing_key: traceID
    protocol:
      otlp:
        tls: {insecure: true}
        headers: {authorization: "Bearer ${env:NWP_TOKEN}"}
    resolver:
      static:
        hostnames: ["${env:FIRST_MONITOR}", "${env:SECOND_MONITOR}"]
service:
  pipelines:
    traces:
      receivers: [otlp]
      processors: [batch]
      exporters: [loadbalancing]
  telemetry:
    metrics:
      level: none
