# yaml-language-server: $schema=./relay.schema.json
# Agents in Dynamics 365 Omnichannel, through a custom messaging channel.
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
  agents:
    # From the Azure Bot resource whose messaging endpoint is the one that Dynamics issued.
    secret: ${DIRECT_LINE_SECRET}
    # Shows the customer who is answering.
    agentPrefix: '{name}: '

channels:
  # Its webhook is <publicUrl>/webhooks/care.
  care:
    provider: messagebird
    accessKey: ${MESSAGEBIRD_ACCESS_KEY}
    # Verifies webhooks. While you change it, list the old key and the new one.
    signingKey: ${MESSAGEBIRD_SIGNING_KEY}
    # Agents see no events, so a reply that did not arrive is reported as a message.
    reportFailures: message
    context:
      # Each key is a context variable of the workstream, for its routing rules.
      conversation:
        ProductName: Xbox
        Transport: '{{channel.transport}}'
        BusinessNumber: '{{business.address}}'
        CustomerName: "{{customer.name | 'unknown'}}"
      # Dynamics finds the contact by this. If your records hold digits only,
      # write 'normalizePhone({{customer.phone}})'.
      customer:
        phonenumber: '{{customer.phone}}'
