# yaml-language-server: $schema=./relay.schema.json
# SMS and WhatsApp through MessageBird Conversations.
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
  # Its webhook is <publicUrl>/webhooks/messagebird.
  messagebird:
    provider: messagebird
    accessKey: ${MESSAGEBIRD_ACCESS_KEY}
    # Verifies webhooks. While you change it, list the old key and the new one.
    signingKey: ${MESSAGEBIRD_SIGNING_KEY}
    # The country of numbers that you import or send to without a country code.
    # region: GB
    # Sent when a reply finds WhatsApp's 24-hour window closed.
    # reopenTemplate:
    #   name: new_reply
    #   language: en
    #   namespace: your_template_namespace
    #   parameters: ["{{customer.name | 'there'}}"]
