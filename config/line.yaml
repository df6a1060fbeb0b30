# yaml-language-server: $schema=./relay.schema.json
# A LINE official account, through the Messaging API.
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
  # Its webhook is <publicUrl>/webhooks/line. Turn on redelivery in LINE's console.
  line:
    provider: line
    accessToken: ${LINE_ACCESS_TOKEN}
    channelSecret: ${LINE_CHANNEL_SECRET}
    # For dates that are shown and typed.
    # locale: ja-JP
    # timeZone: Asia/Tokyo
