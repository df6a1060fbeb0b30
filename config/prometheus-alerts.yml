# Example alert rules for Prometheus. Load them with `rule_files`, and name the scrape job `relay`.
# Every node reports the queues and dead letters of the whole store, so those are taken with max, not sum.
groups:
  - name: directline-relay
    rules:
      - alert: RelayDown
        expr: up{job="relay"} == 0 or absent(up{job="relay"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A relay does not answer. Some providers do not retry webhooks.

      - alert: RelayStoreFailing
        expr: sum by (instance) (increase(relay_errors_total{source="store"}[2m])) > 0
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} cannot use its store, and answers webhooks with 503.'

      - alert: RelayCredentialsRefused
        expr: max by (side, name) (relay_credentials_refused) == 1
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'The credentials of {{ $labels.name }} ({{ $labels.side }}) are refused. Messages are kept.'

      - alert: RelayQueueStuck
        expr: max by (channel, direction) (relay_queue_oldest_age_seconds) > 300
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'A message ({{ $labels.direction }}) on {{ $labels.channel }} has waited {{ $value | humanizeDuration }}.'

      - alert: RelayNewDeadLetters
        expr: max by (channel, direction) (relay_dead_letters - relay_dead_letters offset 15m) > 0
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} more dead letters ({{ $labels.direction }}) on {{ $labels.channel }}. See /console.'

      - alert: RelayWebhooksRefused
        expr: >-
          sum by (channel) (rate(relay_webhooks_total{outcome=~"forged|unreadable"}[10m]))
          / sum by (channel) (rate(relay_webhooks_total[10m])) > 0.5
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: 'Most webhooks of {{ $labels.channel }} are refused. Check its key, publicUrl and the clock.'

      - alert: RelaySlowReplies
        expr: histogram_quantile(0.5, sum by (channel, le) (rate(relay_first_reply_seconds_bucket[15m]))) > 30
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Half of the first replies on {{ $labels.channel }} take over 30 s. Agents' time counts too."

      # A series first appears already incremented, which `increase` does not count.
      - alert: RelayAlarm
        expr: >-
          increase(relay_alarms_total{alarm!="credentials_refused"}[15m]) > 0
          or (relay_alarms_total{alarm!="credentials_refused"} unless relay_alarms_total offset 15m)
        labels: { severity: warning }
        annotations:
          summary: 'Replies or notifications may have been lost ({{ $labels.alarm }}). The log says where.'

      - alert: RelayUnexpectedErrors
        expr: >-
          increase(relay_errors_total{source="unexpected"}[15m]) > 0
          or (relay_errors_total{source="unexpected"} unless relay_errors_total offset 15m)
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} has logged "unexpected error".'
