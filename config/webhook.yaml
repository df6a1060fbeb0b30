# yaml-language-server: $schema=./relay.schema.json
# A channel of your own, signed both ways by Standard Webhooks.
# Variables come from the environment, or from a .env beside this file.

# The address that providers call. They sign it, so it has to be exact.
publicUrl: https://relay.example.com

server:
  port: ${PORT:-3978}

# Turns on the operator API and the console at /console.
adminToken: ${ADMIN_TOKEN:-}

# A path beside this file, or a postgres:// URL to run on several machines.
store: sqlite:data/relay.db

bots:
  support:
    # From the Direct Line channel of the bot's Azure resource.
    secret: ${DIRECT_LINE_SECRET}

channels:
  # Its webhook is <publicUrl>/webhooks/webhook.
  webhook:
    provider: webhook
    # Make one with: echo "whsec_$(openssl rand -base64 32)"
    secret: ${WEBHOOK_SECRET}
    # Where replies are posted.
    url: https://chat.example.com/replies
