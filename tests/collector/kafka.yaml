receivers:
  otlp:
    protocols:
      http:
        endpoint: ${env:COLLECTOR_ADDRESS}
processors:
  batch:
    send_batch_size: 256
    send_batch_max_size: 256
exporters:
  kafka:
    brokers: ["${env:KAFKA_BROKER}"]
    traces:
      topic: ${env:KAFKA_TOPIC}
      encoding: ${env:KAFKA_ENCODING}
    partition_traces_by_id: true
    producer:
      compression: zstd
      required_acks: -1
service:
  pipelines:
    traces:
      receivers: [otlp]
      processors: [batch]
      exporters: [kafka]
  telemetry:
    metrics:
      level: none
