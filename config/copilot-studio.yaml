# yaml-language-server: $schema=./relay.schema.json
# A Copilot Studio agent on WhatsApp.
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
  copilot:
    # The token endpoint from the agent's channel settings. The regional host is looked up from it.
    tokenEndpoint: ${COPILOT_TOKEN_ENDPOINT}
    # With web channel security on, use the agent's secret instead.
    # secret: ${DIRECT_LINE_SECRET}
    # Set this to run the greeting topic before the customer's first message.
    startConversation: false

channels:
  # Its webhook is <publicUrl>/webhooks/whatsapp.
  whatsapp:
    provider: whatsapp
    # A system user's token. The one on the app's set-up page soon expires.
    accessToken: ${WHATSAPP_ACCESS_TOKEN}
    # Verifies webhooks.
    appSecret: ${WHATSAPP_APP_SECRET}
    # Any text. Give Meta the same one when you register the webhook.
    verifyToken: ${WHATSAPP_VERIFY_TOKEN}
    # Meta's id for the number, not the number itself. It may be a list.
    phoneNumberId: ${WHATSAPP_PHONE_NUMBER_ID}
