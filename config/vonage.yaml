# yaml-language-server: $schema=./relay.schema.json
# SMS and WhatsApp through Vonage's Messages API.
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
  # Its webhook is <publicUrl>/webhooks/vonage.
  vonage:
    provider: vonage
    # Verifies webhooks. It is not the API secret.
    signatureSecret: ${VONAGE_SIGNATURE_SECRET}
    apiKey: ${VONAGE_API_KEY}
    apiSecret: ${VONAGE_API_SECRET}
    # For a number that is linked to an application, use these two in place of the two above.
    # applicationId: ${VONAGE_APPLICATION_ID}
    # privateKey: ${VONAGE_PRIVATE_KEY}
    # The country of numbers that you import or send to without a country code.
    # region: GB
    # Sent when a reply finds WhatsApp's 24-hour window closed.
    # reopenTemplate:
    #   name: new_reply
    #   language: en
    #   parameters: ["{{customer.name | 'there'}}"]
