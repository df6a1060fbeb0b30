# The settings of both relays in compose.yaml. For another provider, take its channel from the config folder.
publicUrl: ${PUBLIC_URL}
adminToken: ${ADMIN_TOKEN:-}

# The password is in PGPASSWORD, where it needs no escaping.
store: postgres://relay@postgres:5432/relay

bots:
  support:
    secret: ${DIRECT_LINE_SECRET}

channels:
  care:
    provider: messagebird
    accessKey: ${MESSAGEBIRD_ACCESS_KEY}
    signingKey: ${MESSAGEBIRD_SIGNING_KEY}
