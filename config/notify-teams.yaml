# yaml-language-server: $schema=./relay.schema.json
# Alarms as Adaptive Cards in Microsoft Teams.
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
  # Its webhook is <publicUrl>/webhooks/twilio.
  twilio:
    provider: twilio
    accountSid: ${TWILIO_ACCOUNT_SID}
    authToken: ${TWILIO_AUTH_TOKEN}

notify:
  # The URL of a workflow that starts with "When a Teams webhook request is received".
  - url: ${TEAMS_WORKFLOW_URL}
    # Every call is signed, though Teams does not check it.
    # Make one with: echo "whsec_$(openssl rand -base64 32)"
    secret: ${NOTIFY_SECRET}
    events: [message.failed, problem.raised, problem.resolved]
    body:
      type: message
      attachments:
        - contentType: application/vnd.microsoft.card.adaptive
          content:
            type: AdaptiveCard
            version: '1.4'
            body:
              - type: TextBlock
                text: 'Relay: {{type}}'
                weight: Bolder
                color: Attention
              - type: TextBlock
                text: "{{data.cause | 'No cause was given.'}}"
                wrap: true
              - type: FactSet
                facts:
                  - title: What
                    value: "{{coalesce(data.kind, data.reason, '-')}}"
                  - title: Remedy
                    value: "{{data.advice | '-'}}"
                  - title: Where
                    value: "{{coalesce(data.channel, data.name, '-')}}"
                  - title: Conversation
                    value: "{{data.conversationId | '-'}}"
                  - title: When
                    value: '{{timestamp}}'
