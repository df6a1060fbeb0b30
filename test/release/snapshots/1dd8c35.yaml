# The public surface of release 1dd8c35. Never edit it. ../shape.ts explains the notation.

surface:
  exports:
    directline-relay: { SettingsError: error class, createRelay: function }
    directline-relay/adapter:
      defineAdapter: function
      z: object
      jsonOf: function
      retryAfterMs: function
      succeeded: function
      basicAuth: function
      bearerAuth: function
      downloadFile: function
      downloadMedia: function
      failedDownload: function
      UnreadableWebhook: error class
      parseJson: function
      flowAnswer: object
      isUserId: function
      metaContacts: object
      metaErrors: object
      metaInteractive: function
      metaOrder: object
      classifier: function
      isSuccess: function
      aliasesOf: function
      batchOf: function
      embeddedJson: object
      identifier: object
      lookUp: function
      maybe: function
      maybeMilliseconds: object
      maybeSeconds: object
      maybeText: object
      maybeTime: object
      numeric: object
      phoneOf: function
      readContent: function
      readRequired: function
      readableItems: function
      skipped: function
      unsupported: function
      credential: object
      listOf: function
      oneOrMore: function
      signatureAge: function
      signingKeys: object
      hmac: function
      isFresh: function
      safeEqual: function
      sha256: function
      signedByAny: function
      verdict: function
      verifiedClaims: function
      isStandardWebhook: function
      signStandardWebhook: function
      webhookSecret: object
      MEGABYTE: number
      mediaKind: function
      smsCapabilities: function
      whatsappCapabilities: object
    directline-relay/cards:
      CardError: error class
      answerPrompt: function
      audienceFor: function
      expandCard: function
      presets: object
      renderCard: function
      validateCard: function
  types:
    directline-relay:
      BotConfig: &shape5
        agentPrefix?: string
        baseUrl?: string
        endAfter?: string
        handle?: string
        poll?: { idleAfter?: string, idleInterval?: string, interval?: string }
        receive?: "'poll', 'stream'"
        secret?: string
        startConversation?: boolean
        tokenEndpoint?: string
      ChannelConfig: &shape6
        allowFirstContact?: boolean
        awaitReceipt?: false, string
        baseUrl?: string
        bot?: string
        channelType?: string
        context?:
          conversation?: { (any key)?: string }
          customer?: { (any key)?: string }
        executeAs?: "'invoke', 'submit'"
        from?: string
        helpReply?: string
        holdFor?: string
        locale?: string
        maxFileSize?: number, string
        mediaExpiry?: string
        mediaHosts?:
          - readonly
          - { (Array): string }
        messagesPerMinute?: number
        onUnknownSend?: "'hold', 'resend'"
        phrases?: &shape36
          accept?: string
          and?: string
          atLeast?: string
          atMost?: string
          back?: string
          backToMenuHint?: string
          between?: string
          cannotPay?: string
          cardUnavailable?: string
          choose?: string
          correction?: string
          dateHint?: string
          decline?: string
          details?: string
          exit?: string
          exitHint?: string
          fileConsent?: string
          fileUnavailable?: string
          formAsks?: string
          formHint?: string
          formLeft?: string
          keepHint?: string
          keepSecretHint?: string
          listOpener?: string
          matches?: string
          midnight?: string
          more?: string
          mustAccept?: string
          no?: string
          none?: string
          noneHint?: string
          noon?: string
          notAChoice?: string
          notADate?: string
          notANumber?: string
          notATime?: string
          notAfter?: string
          notBefore?: string
          numberHint?: string
          otherHint?: string
          outOfRange?: string
          pageHint?: string
          question?: string
          replyWithLetter?: string
          replyWithLetters?: string
          replyWithNumber?: string
          replyWithNumbers?: string
          required?: string
          secretHint?: string
          shortened?: string
          signIn?: string
          skip?: string
          skipHint?: string
          submit?: string
          tax?: string
          timeHint?: string
          today?: string
          tomorrow?: string
          tooLong?: string
          total?: string
          unavailable?: string
          unclearDate?: string
          undelivered?: string
          unfinishedForm?: string
          unlabelled?: string
          vat?: string
          wrongFormat?: string
          yes?: string
          yesterday?: string
        provider:
          - string
          - acknowledge?: &shape8
              (argument 1): &shape2
                body: Buffer
                headers: { (any key)?: 'string, undefined' }
                receivedAt: number
                url: string
              (result): { body?: string, contentType?: string, status: number }
            check?:
              (argument 1): &shape1
                baseUrl?: string
                http: &shape9
                  (argument 1): &shape26
                    body?: Buffer, string
                    form?: URLSearchParams
                    headers?: { (any key)?: string }
                    json?: any
                    maxBytes?: number
                    method: "'DELETE', 'GET', 'PATCH', 'POST', 'PUT'"
                    timeoutMs?: number
                    url: string
                  (result):
                    (Promise): &shape27
                      - &shape25
                        body: Buffer
                        headers: { (any key)?: 'string, undefined' }
                        kind: "'answered'"
                        status: number
                        truncated: boolean
                      - { cause: string, kind: "'unanswered'" }
                      - { cause: string, kind: "'unreached'" }
                maxFileBytes: number
                mediaHosts:
                  - readonly
                  - { (Array): string }
                name: string
                settings: any
                webhookUrl?: string
              (result): &shape10
                (Promise): &shape47
                  - { afterMs?: number, cause: string, kind: "'retry'" }
                  - &shape3
                    cause: string
                    kind: "'rejected'"
                    reason: "'account', 'content', 'media', 'opted_out', 'other', 'recipient', 'template', 'window_closed'"
                  - { cause: string, kind: "'unauthorized'" }
                  - { cause: string, kind: "'unknown'" }
                  - { kind: "'ok'" }
            defaults?: { channelType?: string, sendRate?: number }
            download?:
              (argument 1): { contentType?: string, name?: string, source: string }
              (argument 2): *shape1
              (result): &shape12
                (Promise): &shape23
                  - { bytes: Buffer, contentType?: string, kind: "'file'" }
                  - { cause: string, kind: "'retry'" }
                  - { cause: string, kind: "'unavailable'" }
                  - { kind: "'link'", url: string }
                  - { kind: "'too-large'" }
            handshake?:
              (argument 1): *shape2
              (argument 2): *shape1
              (result): { body?: string, contentType?: string, status: number }
            missed?:
              (argument 1):
                businesses: { (Array): string }
                since: Date
              (argument 2): *shape1
              (result): &shape13
                (Promise): &shape29
                  - { afterMs?: number, cause: string, kind: "'retry'" }
                  - *shape3
                  - { cause: string, kind: "'unauthorized'" }
                  - { cause: string, kind: "'unknown'" }
                  - kind: "'listed'"
                    messages:
                      (Array): &shape4
                        business: string
                        consent?: "'help', 'start', 'stop'"
                        content: &shape21
                          - address?: string
                            latitude: number
                            longitude: number
                            name?: string
                            type: "'location'"
                          - caption?: string
                            files:
                              (Array): { contentType?: string, name?: string, source: string }
                            type: "'files'"
                          - contacts:
                              (Array):
                                emails: { (Array): string }
                                name?: string
                                phones: { (Array): string }
                            type: "'contacts'"
                          - { emoji?: string, messageId: string, type: "'reaction'" }
                          - { id: string, label?: string, type: "'tap'" }
                          - { messageId: string, text: string, type: "'edit'" }
                          - { messageId: string, type: "'delete'" }
                          - { text: string, type: "'data'", value: any }
                          - { text: string, type: "'text'" }
                          - { type: "'follow'" }
                          - { type: "'unfollow'" }
                          - { type: "'unsupported'", what: string }
                        customer: &shape22
                          address: string
                          aliases?: { (Array): string }
                          name?: string
                          phone?: string
                        id: string
                        kind: "'message'"
                        messageId?: string
                        quotes?: string
                        raw?: any
                        sentAt?: number
                        transport: string
            name: string
            parse:
              (argument 1): *shape2
              (argument 2): *shape1
              (result): &shape14
                (Array): &shape28
                  - *shape4
                  - { cause: string, kind: "'skipped'" }
                  - &shape32
                    failure: &shape24
                      - { afterMs?: number, cause: string, kind: "'retry'" }
                      - *shape3
                      - { cause: string, kind: "'unauthorized'" }
                    kind: "'receipt'"
                    providerId: string
                    provisional?: boolean
                    reference?: string
                    status: "'failed'"
                  - &shape33
                    kind: "'receipt'"
                    providerId: string
                    reference?: string
                    status: "'delivered', 'read', 'sent'"
            profileName?:
              (argument 1): { from: string, to: string, transport: string }
              (argument 2): *shape1
              (result): { (Promise): 'string, undefined' }
            send:
              (argument 1): &shape15
                content: &shape30
                  - caption?: string
                    contentType: string
                    name?: string
                    type: "'file'"
                    url: string
                  - &shape61
                    choices:
                      (Array): { description?: string, id: string, label: string }
                    opener: string
                    text: string
                    type: "'list'"
                  - &shape62
                    choices:
                      (Array): { description?: string, id: string, label: string }
                    text: string
                    type: "'buttons'"
                  - language: string
                    name: string
                    namespace?: string
                    parameters: { (Array): string }
                    type: "'template'"
                  - { text: string, type: "'text'" }
                from: string
                reference: string
                to: string
                transport: string
              (argument 2): *shape1
              (result): &shape16
                (Promise): &shape34
                  - { afterMs?: number, cause: string, kind: "'retry'" }
                  - *shape3
                  - { cause: string, kind: "'unauthorized'" }
                  - { cause: string, kind: "'unknown'" }
                  - { kind: "'sent'", providerId?: string }
            settings: { (ZodType): any }
            transports: &shape17
              (any key)?: &shape20
                buttons?: { labelLimit: number, max: number, textLimit: number }
                list?: &shape64
                  descriptionLimit: number
                  labelLimit: number
                  max: number
                  openerLimit: number
                  textLimit: number
                markup: "'plain', 'whatsapp'"
                media?:
                  - readonly
                  - (Array):
                      captionLimit: number
                      maxBytes: number
                      types:
                        - readonly
                        - { (Array): string }
                receipts?: boolean
                sms?: boolean
                textLimit: number
                typing?: boolean
                windowHours?: number
            typing?:
              (argument 1): &shape18
                from: string
                lastMessageId: string
                to: string
                transport: string
              (argument 2): *shape1
              (result): { (Promise): void }
            verify:
              (argument 1): *shape2
              (argument 2): *shape1
              (result): &shape19
                - "'forged', 'genuine', 'resend'"
                - { (Promise): "'forged', 'genuine', 'resend'" }
            webhookUrlSuffix?: string
        reopenTemplate?:
          language: string
          name: string
          namespace?: string
          parameters?:
            - readonly
            - { (Array): string }
        reportFailures?: "'event', 'message'"
        sendRate?: number
        timeZone?: string
        (any key)?: any
      Config: &shape44
        adminToken?: string
        bots:
          (any key)?: *shape5
        channels:
          (any key)?: *shape6
        limits?:
          idleReads?: number
          posts?: number
          reads?: number
          sends?: number
          sockets?: number
        log?: &shape71
          level?: "'debug', 'error', 'fatal', 'info', 'silent', 'trace', 'warn'"
        metrics?: { public?: boolean }
        notify?:
          - readonly
          - (Array): &shape7
              body?: any
              events?:
                - readonly
                - &shape72
                  (Array): "'conversation.ended', 'conversation.started', 'credentials.refused', 'customer.opted_out', 'handoff', 'message.failed'"
              secret: string
              url: string
        publicUrl: string
        retention?: string
        server?: { host?: string, port?: number }
        store?: string
      NotifyConfig: *shape7
      Relay: &shape45
        app: Express
        start:
          (result): { (Promise): void }
        stop:
          (result): { (Promise): void }
      SettingsError: &shape43
        faults:
          - readonly
          - (Array): { key: string, message: string }
        name: "'SettingsError'"
    directline-relay/adapter:
      Adapter:
        (type argument 1)?: any
        acknowledge?: *shape8
        check?: &shape48
          (argument 1): &shape11
            baseUrl?: string
            http: *shape9
            maxFileBytes: number
            mediaHosts:
              - readonly
              - { (Array): string }
            name: string
            settings: type parameter
            webhookUrl?: string
          (result): *shape10
        defaults?: { channelType?: string, sendRate?: number }
        download?: &shape49
          (argument 1): { contentType?: string, name?: string, source: string }
          (argument 2): *shape11
          (result): *shape12
        handshake?: &shape50
          (argument 1): *shape2
          (argument 2): *shape11
          (result): { body?: string, contentType?: string, status: number }
        missed?: &shape51
          (argument 1):
            businesses: { (Array): string }
            since: Date
          (argument 2): *shape11
          (result): *shape13
        name: string
        parse: &shape52
          (argument 1): *shape2
          (argument 2): *shape11
          (result): *shape14
        profileName?: &shape53
          (argument 1): { from: string, to: string, transport: string }
          (argument 2): *shape11
          (result): { (Promise): 'string, undefined' }
        send: &shape54
          (argument 1): *shape15
          (argument 2): *shape11
          (result): *shape16
        settings: { (ZodType): type parameter }
        transports: *shape17
        typing?: &shape55
          (argument 1): *shape18
          (argument 2): *shape11
          (result): { (Promise): void }
        verify: &shape56
          (argument 1): *shape2
          (argument 2): *shape11
          (result): *shape19
        webhookUrlSuffix?: string
      Capabilities: *shape20
      Channel:
        (type argument 1)?: any
        baseUrl?: string
        http: *shape9
        maxFileBytes: number
        mediaHosts:
          - readonly
          - { (Array): string }
        name: string
        settings: type parameter
        webhookUrl?: string
      Choice: { description?: string, id: string, label: string }
      ContentReaders: &shape63
        (any key)?:
          (ZodType): *shape21
      Customer: *shape22
      DownloadOptions: &shape58
        credentials?:
          headers: { (any key)?: string }
          origin: string
        hosts:
          - readonly
          - { (Array): string }
        maxBytes: number
      DownloadOutcome: *shape23
      ErrorClass: "'account', 'content', 'media', 'opted_out', 'other', 'recipient', 'retry', 'template', 'unauthorized', 'window_closed'"
      ErrorTable: &shape31
        - readonly
        - (Array):
            (tuple):
              '0': "'account', 'content', 'media', 'opted_out', 'other', 'recipient', 'retry', 'template', 'unauthorized', 'window_closed'"
              '1': string
              '2':
                - readonly
                - { (Array): 'number, string' }
      Failure: *shape24
      Http: *shape9
      HttpAnswer: *shape25
      HttpRequest: *shape26
      HttpResult: *shape27
      InboundContent: *shape21
      InboundEvent: *shape28
      InboundFile: { contentType?: string, name?: string, source: string }
      InboundMessage: *shape4
      MissedOutcome: *shape29
      OneOrMore:
        - string
        - (tuple): { '0': string, '1': string }
      OutboundContent: *shape30
      OutboundMessage: *shape15
      ProviderErrors: &shape46
        classOfStatus?:
          (any key)?: "'account', 'content', 'media', 'opted_out', 'other', 'recipient', 'retry', 'template', 'unauthorized', 'window_closed'"
        codeOf?: { (argument 1): any, (result): 'string, undefined' }
        provider: string
        table?: *shape31
      ProviderMedia: &shape59
        headers: { (any key)?: string }
        origins:
          - readonly
          - { (Array): string }
        storage?:
          - readonly
          - { (Array): string }
      Receipt:
        - *shape32
        - *shape33
      RejectionReason: "'account', 'content', 'media', 'opted_out', 'other', 'recipient', 'template', 'window_closed'"
      Route: { from: string, to: string, transport: string }
      SendOutcome: *shape34
      Skipped: { cause: string, kind: "'skipped'" }
      Template:
        language: string
        name: string
        namespace?: string
        parameters: { (Array): string }
      Unknown: { cause: string, kind: "'unknown'" }
      UnreadableWebhook: { name: string }
      Verdict: "'forged', 'genuine', 'resend'"
      WebhookAnswer: { body?: string, contentType?: string, status: number }
      WebhookRequest: *shape2
    directline-relay/cards:
      Answered: &shape66
        messages: &shape41
          (Array): *shape30
        open: boolean
        progress?: &shape37
          form?:
            answers: { (any key)?: 'null, string' }
            misses?: { (Array): string }
            option: number
          page?: number
          search?: string
          shown?: { (Array): number }
          trail?: { (Array): number }
        secret?: boolean
        taken: boolean
        toBot:
          (Array): &shape40
            action?: "'add', 'remove'"
            attachments?:
              (Array):
                content?: any
                contentType?: string
                contentUrl?: string
                name?: string
                thumbnailUrl?: string
            channelData?: { (any key)?: any }
            code?: string
            entities?: { (Array): any }
            name?: string
            replyToId?: string
            text?: string
            textFormat?: "'plain'"
            type: string
            value?: any
      Audience: &shape65
        capabilities: *shape20
        executeAs?: "'invoke', 'submit'"
        locale: string
        phrases: &shape35
          accept: string
          and: string
          atLeast: string
          atMost: string
          back: string
          backToMenuHint: string
          between: string
          cannotPay: string
          cardUnavailable: string
          choose: string
          correction: string
          dateHint: string
          decline: string
          details: string
          exit: string
          exitHint: string
          fileConsent: string
          fileUnavailable: string
          formAsks: string
          formHint: string
          formLeft: string
          keepHint: string
          keepSecretHint: string
          listOpener: string
          matches: string
          midnight: string
          more: string
          mustAccept: string
          no: string
          none: string
          noneHint: string
          noon: string
          notAChoice: string
          notADate: string
          notANumber: string
          notATime: string
          notAfter: string
          notBefore: string
          numberHint: string
          otherHint: string
          outOfRange: string
          pageHint: string
          question: string
          replyWithLetter: string
          replyWithLetters: string
          replyWithNumber: string
          replyWithNumbers: string
          required: string
          secretHint: string
          shortened: string
          signIn: string
          skip: string
          skipHint: string
          submit: string
          tax: string
          timeHint: string
          today: string
          tomorrow: string
          tooLong: string
          total: string
          unavailable: string
          unclearDate: string
          undelivered: string
          unfinishedForm: string
          unlabelled: string
          vat: string
          wrongFormat: string
          yes: string
          yesterday: string
        timeZone: string
      CardError: { name: "'CardError'" }
      ChannelKind: "'line', 'sms', 'whatsapp'"
      Choice: { description?: string, id: string, label: string }
      CustomerInput:
        - { choiceId: string, label?: string }
        - { text: string }
      Finding: &shape69
        message: string
        path: string
        rule: "'empty', 'schema', 'size', 'version'"
      OutboundContent: *shape30
      Phrases: *shape35
      PreviewOptions: &shape67
        channel: "'line', 'sms', 'whatsapp'"
        locale?: string
        phrases?: *shape36
        timeZone?: string
      Progress: *shape37
      Prompt: &shape42
        activityId?: string
        fields:
          (Array):
            - card: number
              choices:
                (Array): { label: string, value: string }
              errorMessage?: string
              id: string
              kind: "'choice'"
              label: &shape38
                - string
                - (Array):
                    - recursive, string
                    - style: "'bold', 'code', 'italic', 'pre', 'strike'"
                      text: recursive, string
                - style: "'bold', 'code', 'italic', 'pre', 'strike'"
                  text:
                    - recursive, string
                    - { (Array): 'recursive, string' }
              lead?: &shape39
                (Array):
                  - alt?: string
                    asLink?: boolean
                    contentType: string
                    name?: string
                    type: "'file'"
                    url: string
                  - gap?: boolean
                    text: *shape38
                    type: "'text'"
              multiple?: boolean
              open?: boolean
              placeholder?: string
              required?: boolean
              section: number
              value?: string
            - card: number
              errorMessage?: string
              id: string
              kind: "'date', 'number', 'time'"
              label: *shape38
              lead?: *shape39
              max?: string
              min?: string
              placeholder?: string
              required?: boolean
              section: number
              value?: string
            - card: number
              errorMessage?: string
              id: string
              kind: "'text'"
              label: *shape38
              lead?: *shape39
              maxLength?: number
              placeholder?: string
              regex?: string
              required?: boolean
              secret?: boolean
              section: number
              value?: string
            - card: number
              errorMessage?: string
              id: string
              kind: "'toggle'"
              label: *shape38
              lead?: *shape39
              off: string
              on: string
              placeholder?: string
              required?: boolean
              section: number
              value?: string
        id: string
        options:
          (Array):
            action:
              - cards: { (Array): number }
                data?: any
                execute?: { id?: string, verb?: string }
                type: "'submit'"
              - input: *shape40
                type: "'send'"
              - sections: { (Array): number }
                type: "'show'"
            label: string
            section: number
        sections:
          (Array):
            blocks: *shape39
            parent?: number
        version: '1'
      Rendered: &shape68
        messages: *shape41
        progress?: *shape37
        prompt?: *shape42
  values:
    directline-relay:
      SettingsError:
        (argument 1):
          - readonly
          - (Array): { key: string, message: string }
        (instance): *shape43
      createRelay:
        (argument 1): *shape44
        (result): *shape45
    directline-relay/adapter:
      MEGABYTE: '1000000'
      UnreadableWebhook:
        - (argument 1)?: string
          (argument 2)?: ErrorOptions
          (instance): { name: string }
        - (argument 1)?: string
          (instance): { name: string }
      aliasesOf:
        (argument 1): string
        (argument 2)?: { (Array): 'string, undefined' }
        (result):
          - undefined
          - { (Array): string }
      basicAuth:
        (argument 1): string
        (argument 2): string
        (result): { authorization: string }
      batchOf:
        (argument 1): { (ZodType): type parameter }
        (result):
          (ZodArray): { (Array): 'type parameter, undefined' }
      bearerAuth:
        (argument 1): string
        (result): { authorization: string }
      classifier:
        (argument 1): *shape46
        (result):
          cannotSend:
            (argument 1): string
            (result): *shape24
          checkOutcome:
            (argument 1): *shape27
            (result): *shape47
          failedCall:
            (argument 1): *shape27
            (result):
              - { afterMs?: number, cause: string, kind: "'retry'" }
              - *shape3
              - { cause: string, kind: "'unauthorized'" }
              - { cause: string, kind: "'unknown'" }
          failedReceipt:
            (argument 1): string, undefined
            (argument 2)?: "'account', 'content', 'media', 'opted_out', 'other', 'recipient', 'retry', 'template', 'unauthorized', 'window_closed'"
            (result): *shape24
          sendOutcome:
            (argument 1): *shape27
            (argument 2): { (argument 1): any, (result): 'string, undefined' }
            (result): *shape34
      credential: { (ZodString): string }
      defineAdapter:
        (argument 1): &shape57
          acknowledge?: *shape8
          check?: *shape48
          defaults?: { channelType?: string, sendRate?: number }
          download?: *shape49
          handshake?: *shape50
          missed?: *shape51
          name: string
          parse: *shape52
          profileName?: *shape53
          send: *shape54
          settings: { (ZodType): type parameter }
          transports: *shape17
          typing?: *shape55
          verify: *shape56
          webhookUrlSuffix?: string
        (result): *shape57
      downloadFile:
        (argument 1): *shape9
        (argument 2): string
        (argument 3): *shape58
        (result): *shape12
      downloadMedia:
        (argument 1): string
        (argument 2): *shape1
        (argument 3): *shape59
        (result): *shape12
      embeddedJson: { (ZodPipe): any }
      failedDownload:
        (argument 1): *shape27
        (result): *shape23
      flowAnswer: &shape60
        (ZodPipe): *shape21
      hmac:
        (argument 1): string
        (argument 2): Buffer, string
        (argument 3)?: { (Array): 'Buffer, string' }
        (result): Buffer
      identifier: { (ZodUnion): string }
      isFresh:
        (argument 1): number, string, undefined
        (argument 2): number
        (argument 3): number
        (result): boolean
      isStandardWebhook:
        (argument 1): *shape2
        (argument 2):
          - string
          - (tuple): { '0': string, '1': string }
        (result): boolean
      isSuccess:
        (argument 1): *shape27
        (result): boolean
      isUserId: { (argument 1): string, (result): boolean }
      jsonOf:
        (argument 1): *shape25
        (result): any
      listOf:
        (argument 1):
          - string
          - (tuple): { '0': string, '1': string }
        (result):
          (tuple): { '0': string, '1': string }
      lookUp:
        (argument 1): { (any key)?: type parameter }
        (argument 2): string, undefined
        (result): type parameter, undefined
      maybe:
        (argument 1): { (ZodType): type parameter }
        (result): { (ZodCatch): 'type parameter, undefined' }
      maybeMilliseconds: { (ZodCatch): 'number, undefined' }
      maybeSeconds: { (ZodCatch): 'number, undefined' }
      maybeText: { (ZodPipe): 'string, undefined' }
      maybeTime: { (ZodCatch): 'number, undefined' }
      mediaKind:
        (argument 1): string
        (result): "'audio', 'file', 'image', 'video'"
      metaContacts: *shape60
      metaErrors: *shape31
      metaInteractive:
        (argument 1):
          - *shape61
          - *shape62
        (result):
          - action:
              button: string
              buttons?: undefined
              sections:
                (Array):
                  rows:
                    (Array): { description: 'string, undefined', id: string, title: string }
            body: { text: string }
            type: string
          - action:
              button?: undefined
              buttons:
                (Array):
                  reply: { id: string, title: string }
                  type: string
              sections?: undefined
            body: { text: string }
            type: string
      metaOrder: *shape60
      numeric: { (ZodUnion): number }
      oneOrMore:
        (argument 1): { (ZodType): string }
        (argument 2): string
        (result):
          (ZodUnion):
            - string
            - (tuple): { '0': string, '1': string }
      parseJson: { (argument 1): Buffer, (result): any }
      phoneOf: { (argument 1): 'string, undefined', (result): 'string, undefined' }
      readContent:
        (argument 1): *shape63
        (argument 2): string, undefined
        (argument 3): any
        (result): *shape21
      readRequired:
        (argument 1): { (ZodType): type parameter }
        (argument 2): any
        (result): type parameter
      readableItems:
        (argument 1): { (ZodType): type parameter }
        (result):
          (ZodPipe):
            (Array): {}
      retryAfterMs:
        (argument 1): *shape25
        (result): number, undefined
      safeEqual:
        (argument 1): string, undefined
        (argument 2): string
        (result): boolean
      sha256: { (argument 1): 'Buffer, string', (result): Buffer }
      signStandardWebhook:
        (argument 1):
          - string
          - (tuple): { '0': string, '1': string }
        (argument 2): string
        (argument 3): Buffer, string
        (result): { (any key)?: string }
      signatureAge:
        (argument 1): number
        (result): { (ZodDefault): number }
      signedByAny:
        (argument 1):
          - string
          - (tuple): { '0': string, '1': string }
        (argument 2): string, undefined
        (argument 3): { (argument 1): string, (result): string }
        (result): boolean
      signingKeys:
        (ZodUnion):
          - string
          - (tuple): { '0': string, '1': string }
      skipped:
        (argument 1): string
        (result): { cause: string, kind: "'skipped'" }
      smsCapabilities:
        (argument 1): number
        (result): *shape20
      succeeded:
        (argument 1): *shape25
        (result): boolean
      unsupported:
        (argument 1): string, undefined
        (result): *shape21
      verdict: { (argument 1): boolean, (result): "'forged', 'genuine', 'resend'" }
      verifiedClaims:
        (argument 1): string
        (argument 2):
          - string
          - (tuple): { '0': string, '1': string }
        (argument 3): { (Array): "'HS256', 'HS384', 'HS512'" }
        (result): any
      webhookSecret: { (ZodString): string }
      whatsappCapabilities:
        buttons: { labelLimit: number, max: number, textLimit: number }
        list: *shape64
        markup: "'whatsapp'"
        media:
          (Array):
            captionLimit: number
            maxBytes: number
            types: { (Array): string }
        receipts: 'true'
        textLimit: number
        windowHours: number
      z: module
    directline-relay/cards:
      CardError:
        - (argument 1)?: string
          (argument 2)?: ErrorOptions
          (instance): { name: "'CardError'" }
        - (argument 1)?: string
          (instance): { name: "'CardError'" }
      answerPrompt:
        (argument 1): *shape42
        (argument 2):
          - undefined
          - *shape37
        (argument 3):
          - { choiceId: string, label?: string }
          - { text: string }
        (argument 4): *shape65
        (argument 5): Date
        (result): *shape66
      audienceFor:
        (argument 1): *shape67
        (result): *shape65
      expandCard:
        (argument 1): any
        (argument 2): any
        (result): { (Promise): any }
      presets:
        line: *shape20
        sms: *shape20
        whatsapp: *shape20
      renderCard:
        (argument 1): any
        (argument 2):
          channel: "'line', 'sms', 'whatsapp'"
          data?: any
          locale?: string
          phrases?: *shape36
          timeZone?: string
        (result):
          (Promise): *shape68
      validateCard:
        (argument 1): any
        (result):
          (Array): *shape69
  commands:
    -V?: switch
    --version?: switch
    -h?: switch
    --help?: switch
    serve?: &shape70
      -c?: default='relay.yaml', env=RELAY_CONFIG, string
      --config?: default='relay.yaml', env=RELAY_CONFIG, string
      -h?: switch
      --help?: switch
    demo?: { --bot?: string, -h?: switch, --help?: switch }
    init?:
      --provider?: string
      --config?: string
      -h?: switch
      --help?: switch
    doctor?: *shape70
    chat?:
      -c?: default='relay.yaml', env=RELAY_CONFIG, string
      --config?: default='relay.yaml', env=RELAY_CONFIG, string
      --bot?: string
      --channel?: string
      --as?: "'line', 'sms', 'whatsapp'"
      -h?: switch
      --help?: switch
    card?:
      -h?: switch
      --help?: switch
      render?:
        (operand 1): string
        --data?: string
        --json?: switch
        --channel: "'line', 'sms', 'whatsapp'"
        --locale?: default='en-US', string
        --time-zone?: default='UTC', string
        -h?: switch
        --help?: switch
      validate?:
        (operand 1): string
        --data?: string
        --json?: switch
        -h?: switch
        --help?: switch
    store?:
      -h?: switch
      --help?: switch
      backup?:
        (operand 1): string
        -c?: default='relay.yaml', env=RELAY_CONFIG, string
        --config?: default='relay.yaml', env=RELAY_CONFIG, string
        -h?: switch
        --help?: switch
      copy?:
        --to: string
        -c?: default='relay.yaml', env=RELAY_CONFIG, string
        --config?: default='relay.yaml', env=RELAY_CONFIG, string
        -h?: switch
        --help?: switch
  settings:
    publicUrl: boolean, number, string
    server?:
      host?: boolean, default='0.0.0.0', number, string
      port?: integer, maximum=65535, minimum=0, string
    adminToken?: boolean, number, string
    store?: boolean, default='sqlite:data/relay.db', number, string
    log?: *shape71
    metrics?: { public?: 'boolean, string' }
    retention?: boolean, default='8d', number, string
    limits?:
      posts?: integer, minimum=1, string
      reads?: integer, minimum=1, string
      idleReads?: integer, minimum=1, string
      sends?: integer, minimum=1, string
      sockets?: integer, minimum=0, string
    notify?:
      - string
      - (Array):
          url: boolean, number, string
          secret: boolean, number, string
          events?:
            - default[]='conversation.ended', default[]='conversation.started', default[]='credentials.refused', default[]='customer.opted_out', default[]='handoff', default[]='message.failed', string
            - *shape72
          body?: any
    bots:
      - minProperties=1
      - (any key)?:
          secret?: boolean, number, string
          tokenEndpoint?: boolean, number, string
          baseUrl?: boolean, number, string
          handle?: boolean, number, string
          receive?: "'poll', 'stream'"
          poll?:
            interval?: boolean, default='2s', number, string
            idleAfter?: boolean, default='15m', number, string
            idleInterval?: boolean, default='30s', number, string
          endAfter?: boolean, default='7d', number, string
          startConversation?: boolean, string
          agentPrefix?: boolean, number, string
    channels:
      - minProperties=1
      - (any key)?:
          provider: "'bird', 'line', 'messagebird', 'twilio', 'vonage', 'webhook', 'whatsapp', pattern=[\\\\/$]|\\.[cm]?[jt]s$, string"
          bot?: boolean, number, string
          context?:
            conversation?: { (any key)?: 'boolean, number, string' }
            customer?: { (any key)?: 'boolean, number, string' }
          baseUrl?: boolean, number, string
          mediaHosts?:
            - string
            - { (Array): 'boolean, number, string' }
          channelType?: boolean, number, string
          locale?: boolean, default='en-US', number, string
          timeZone?: boolean, default='UTC', number, string
          sendRate?: exclusiveMinimum=0, number, string
          awaitReceipt?: boolean, number, string
          onUnknownSend?: "'hold', 'resend'"
          reopenTemplate?:
            name: boolean, number, string
            language: boolean, number, string
            namespace?: boolean, number, string
            parameters?:
              - string
              - { (Array): 'boolean, number, string' }
          holdFor?: boolean, default='3d', number, string
          maxFileSize?: boolean, default='25MB', number, string
          mediaExpiry?: boolean, default='7d', number, string
          reportFailures?: "'event', 'message'"
          helpReply?: boolean, number, string
          messagesPerMinute?: integer, minimum=1, string
          allowFirstContact?: boolean, string
          from?: boolean, number, string
          executeAs?: "'invoke', 'submit'"
          phrases?:
            undelivered?: boolean, number, string
            fileUnavailable?: boolean, number, string
            correction?: boolean, number, string
            cardUnavailable?: boolean, number, string
            shortened?: boolean, number, string
            skip?: boolean, number, string
            back?: boolean, number, string
            exit?: boolean, number, string
            more?: boolean, number, string
            none?: boolean, number, string
            yes?: boolean, number, string
            no?: boolean, number, string
            and?: boolean, number, string
            today?: boolean, number, string
            tomorrow?: boolean, number, string
            yesterday?: boolean, number, string
            noon?: boolean, number, string
            midnight?: boolean, number, string
            choose?: boolean, number, string
            listOpener?: boolean, number, string
            replyWithNumber?: boolean, number, string
            replyWithNumbers?: boolean, number, string
            replyWithLetter?: boolean, number, string
            replyWithLetters?: boolean, number, string
            pageHint?: boolean, number, string
            matches?: boolean, number, string
            backToMenuHint?: boolean, number, string
            question?: boolean, number, string
            formAsks?: boolean, number, string
            unlabelled?: boolean, number, string
            formHint?: boolean, number, string
            skipHint?: boolean, number, string
            keepHint?: boolean, number, string
            keepSecretHint?: boolean, number, string
            noneHint?: boolean, number, string
            otherHint?: boolean, number, string
            exitHint?: boolean, number, string
            secretHint?: boolean, number, string
            numberHint?: boolean, number, string
            dateHint?: boolean, number, string
            timeHint?: boolean, number, string
            between?: boolean, number, string
            atLeast?: boolean, number, string
            atMost?: boolean, number, string
            notBefore?: boolean, number, string
            notAfter?: boolean, number, string
            required?: boolean, number, string
            mustAccept?: boolean, number, string
            notAChoice?: boolean, number, string
            notANumber?: boolean, number, string
            notADate?: boolean, number, string
            unclearDate?: boolean, number, string
            notATime?: boolean, number, string
            outOfRange?: boolean, number, string
            tooLong?: boolean, number, string
            wrongFormat?: boolean, number, string
            formLeft?: boolean, number, string
            unfinishedForm?: boolean, number, string
            submit?: boolean, number, string
            details?: boolean, number, string
            signIn?: boolean, number, string
            unavailable?: boolean, number, string
            tax?: boolean, number, string
            vat?: boolean, number, string
            total?: boolean, number, string
            cannotPay?: boolean, number, string
            fileConsent?: boolean, number, string
            accept?: boolean, number, string
            decline?: boolean, number, string
          (provider messagebird)?:
            accessKey: boolean, number, string
            signingKey: &shape73
              - boolean, minItems=1, number, string
              - { (Array): 'boolean, number, string' }
          (provider bird)?:
            accessKey: boolean, number, string
            signingKey: *shape73
            workspaceId: boolean, number, string
            maxSignatureAgeSeconds?: default=32400, exclusiveMinimum=0, number, string
          (provider twilio)?:
            accountSid: boolean, number, string
            authToken: *shape73
            apiKeySid?: boolean, number, string
            apiKeySecret?: boolean, number, string
            sharedKey?: *shape73
            messagingServiceSid?: boolean, number, string
          (provider whatsapp)?:
            accessToken: boolean, number, string
            appSecret: *shape73
            verifyToken: *shape73
            phoneNumberId: *shape73
            apiVersion?: boolean, default='v24.0', number, string
          (provider vonage)?:
            signatureSecret: *shape73
            apiKey?: boolean, number, string
            apiSecret?: boolean, number, string
            applicationId?: boolean, number, string
            privateKey?: boolean, number, string
            maxSignatureAgeSeconds?: default=90000, exclusiveMinimum=0, number, string
          (provider line)?:
            accessToken: boolean, number, string
            channelSecret: *shape73
          (provider webhook)?:
            secret: *shape73
            url: boolean, number, string
  api:
    GET /status:
      '200':
        application/json:
          now: format=date-time, string
          store: "'postgres', 'sqlite'"
          bots:
            (Array):
              name: string
              state: "'failing', 'idle', 'ok', 'refused'"
              cause?: string
              since: format=date-time, string
          channels:
            (Array):
              name: string
              state: "'failing', 'idle', 'ok', 'refused'"
              cause?: string
              since: format=date-time, string
              provider: string
              bot: string
              queues: &shape74
                in: { depth: 'integer, minimum=0', oldestSeconds: number }
                out: { depth: 'integer, minimum=0', oldestSeconds: number }
              deadLetters: integer, minimum=0
          queues: *shape74
          deadLetters: integer, minimum=0
          replyTimes:
            (Array): { at: 'format=date-time, string', ms: number }
          nodes:
            (Array): { id: string, conversations: 'integer, minimum=0' }
      '400': &shape75
        application/problem+json:
          type: string
          title: string
          status: integer
          detail: string
          errors?:
            (Array): { field: string, detail: string }
      '401': *shape75
      '503': *shape75
      id: "'getStatus'"
      (request): {}
    POST /messages:
      '202':
        application/json: { id: string }
      '400': *shape75
      '401': *shape75
      '409': *shape75
      '413': *shape75
      '422': *shape75
      '503': *shape75
      id: "'sendMessage'"
      (request):
        header Idempotency-Key?: maxLength=255, minLength=1, string
        body:
          application/json:
            channel: maxLength=512, minLength=1, string
            to: maxLength=512, minLength=1, string
            from?: maxLength=512, minLength=1, string
            transport?: maxLength=512, minLength=1, string
            text?: maxLength=30000, pattern=\S, string
            textFormat?: "'markdown', 'plain'"
            attachments?:
              - maxItems=10
              - (Array):
                  contentType?: maxLength=512, minLength=1, string
                  contentUrl?: string
                  name?: maxLength=512, minLength=1, string
                  thumbnailUrl?: string
                  content?: { (any key)?: any }
            suggestedActions?:
              - maxItems=100, minItems=1
              - &shape76
                (Array):
                  - maxLength=512, minLength=1, string
                  - type?: maxLength=512, minLength=1, string
                    title: maxLength=512, minLength=1, string
                    value?: any
                    (any key)?: any
              - actions:
                  - maxItems=100, minItems=1
                  - *shape76
            card?: { (any key)?: any }
            data?: any
            template?:
              name: maxLength=512, minLength=1, string
              language: maxLength=512, minLength=1, string
              namespace?: maxLength=512, minLength=1, string
              parameters?:
                - maxItems=100
                - { (Array): 'maxLength=1024, minLength=1, string' }
            when?: "'idle', 'now', default='now'"
            sendAt?: format=date-time, string
    GET /messages/{id}:
      '200':
        application/json:
          id: string
          status: "'delivered', 'failed', 'queued', 'read', 'sent'"
          conversationId: string
          reason?: string
          cause?: string
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'getMessage'"
      (request): { path id: 'maxLength=512, minLength=1, string' }
    POST /cards/preview:
      '200':
        application/json:
          messages:
            (Array):
              type: string
              text?: string
              choices?:
                (Array): { label: string, description?: string }
              opener?: string
              file?: { name?: string, contentType?: string, url?: string }
              moreFiles?: &shape77
                (Array): { name?: string, contentType?: string, url?: string }
              template?: &shape78
                name: string
                language: string
                parameters: { (Array): string }
              event?: string
          findings:
            (Array):
              path: string
              rule: "'empty', 'schema', 'size', 'version'"
              message: string
          card: any
      '400': *shape75
      '401': *shape75
      '413': *shape75
      '503': *shape75
      id: "'previewCard'"
      (request):
        body:
          application/json:
            card: { (any key)?: any }
            data?: any
            channel: "'line', 'sms', 'whatsapp'"
            locale?: maxLength=512, minLength=1, string
            timeZone?: maxLength=512, minLength=1, string
    GET /conversations:
      '200':
        application/json:
          items:
            (Array):
              id: string
              channel: string
              transport: string
              business: string
              customer: { id: string, address: string, phone?: string, name?: string }
              open: boolean
              directLineId?: string
              bot?: string
              handoff?: { state: string, at: 'format=date-time, string' }
              createdAt: format=date-time, string
              lastHeardAt?: format=date-time, string
          next: null, string
      '400': *shape75
      '401': *shape75
      '503': *shape75
      id: "'listConversations'"
      (request):
        query channel?: maxLength=512, minLength=1, string
        query customer?: maxLength=512, minLength=1, string
        query search?: maxLength=100, minLength=1, string
        query limit?: default=50, integer, maximum=500, minimum=1
        query cursor?: maxLength=1000, minLength=1, string
    GET /conversations/{id}:
      '200':
        application/json:
          id: string
          channel: string
          transport: string
          business: string
          customer: { id: string, address: string, phone?: string, name?: string }
          open: boolean
          directLineId?: string
          bot?: string
          handoff?: { state: string, at: 'format=date-time, string' }
          createdAt: format=date-time, string
          lastHeardAt?: format=date-time, string
          addresses: { (Array): string }
          optedOut: boolean
          blocked: boolean
          awaitsAnswer: boolean
          windowClosesAt?: format=date-time, string
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'getConversation'"
      (request): { path id: 'maxLength=512, minLength=1, string' }
    GET /conversations/{id}/messages:
      '200':
        application/json:
          items:
            (Array):
              id: string
              conversationId: string
              channel: string
              direction: "'in', 'out'"
              author: "'bot', 'customer', 'operator', 'relay'"
              type: string
              text?: string
              choices?:
                (Array): { label: string, description?: string }
              opener?: string
              file?: { name?: string, contentType?: string, url?: string }
              moreFiles?: *shape77
              template?: *shape78
              event?: string
              status: "'cancelled', 'delivered', 'failed', 'held', 'queued', 'read', 'replaced', 'scheduled', 'sending', 'sent'"
              attempts: integer, minimum=0
              reason?: string
              cause?: string
              providerId?: string
              createdAt: format=date-time, string
              updatedAt: format=date-time, string
              dueAt?: format=date-time, string
          next: null, string
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'listMessages'"
      (request):
        path id: maxLength=512, minLength=1, string
        query order?: "'newest', 'oldest', default='oldest'"
        query limit?: default=50, integer, maximum=500, minimum=1
        query cursor?: maxLength=1000, minLength=1, string
    POST /conversations/{id}/events:
      '202':
        application/json: { id: string }
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '409': *shape75
      '413': *shape75
      '503': *shape75
      id: "'sendEvent'"
      (request):
        path id: maxLength=512, minLength=1, string
        header Idempotency-Key?: maxLength=255, minLength=1, string
        body:
          application/json: { name: 'maxLength=256, minLength=1, string', value?: any }
    POST /conversations/{id}/end:
      '202':
        application/json: { id: string }
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '409': *shape75
      '503': *shape75
      id: "'endConversation'"
      (request): { path id: 'maxLength=512, minLength=1, string' }
    GET /dead-letters:
      '200':
        application/json:
          items:
            (Array):
              id: string
              conversationId: string
              channel: string
              direction: "'in', 'out'"
              author: "'bot', 'customer', 'operator', 'relay'"
              type: string
              text?: string
              choices?:
                (Array): { label: string, description?: string }
              opener?: string
              file?: { name?: string, contentType?: string, url?: string }
              moreFiles?: *shape77
              template?: *shape78
              event?: string
              status: "'cancelled', 'delivered', 'failed', 'held', 'queued', 'read', 'replaced', 'scheduled', 'sending', 'sent'"
              attempts: integer, minimum=0
              reason?: string
              cause?: string
              providerId?: string
              createdAt: format=date-time, string
              updatedAt: format=date-time, string
              dueAt?: format=date-time, string
              customer: { id: string, address: string, phone?: string, name?: string }
          next: null, string
      '400': *shape75
      '401': *shape75
      '503': *shape75
      id: "'listDeadLetters'"
      (request): &shape79
        query channel?: maxLength=512, minLength=1, string
        query direction?: "'in', 'out'"
        query reason?: maxLength=512, minLength=1, string
        query limit?: default=50, integer, maximum=500, minimum=1
        query cursor?: maxLength=1000, minLength=1, string
    DELETE /dead-letters:
      '200': &shape80
        application/json: { count: 'integer, minimum=0', next: 'null, string' }
      '400': *shape75
      '401': *shape75
      '503': *shape75
      id: "'discardDeadLetters'"
      (request): *shape79
    POST /dead-letters/retry:
      '200': *shape80
      '400': *shape75
      '401': *shape75
      '503': *shape75
      id: "'retryDeadLetters'"
      (request): *shape79
    POST /dead-letters/{id}/retry:
      '202':
        application/json: { id: string }
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '409': *shape75
      '503': *shape75
      id: "'retryDeadLetter'"
      (request): { path id: 'maxLength=512, minLength=1, string' }
    DELETE /dead-letters/{id}:
      '204': {}
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'discardDeadLetter'"
      (request): { path id: 'maxLength=512, minLength=1, string' }
    DELETE /channels/{channel}/customers/{address}:
      '204': {}
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'eraseCustomer'"
      (request): &shape82
        path channel: maxLength=512, minLength=1, string
        path address: maxLength=512, minLength=1, string
    GET /channels/{channel}/opt-outs:
      '200': &shape83
        application/json:
          items:
            (Array): &shape81
              id: string
              address: null, string
              business?: string
              source: "'keyword', 'operator', 'provider'"
              createdAt: format=date-time, string
          next: null, string
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'listOptOuts'"
      (request): &shape84
        path channel: maxLength=512, minLength=1, string
        query customer?: maxLength=512, minLength=1, string
        query limit?: default=50, integer, maximum=500, minimum=1
        query cursor?: maxLength=1000, minLength=1, string
    PUT /channels/{channel}/opt-outs:
      '200':
        application/json: { added: 'integer, minimum=0' }
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '413': *shape75
      '503': *shape75
      id: "'importOptOuts'"
      (request): &shape85
        path channel: maxLength=512, minLength=1, string
        body:
          application/json:
            - maxItems=10000
            - { (Array): 'maxLength=512, minLength=1, string' }
            - addresses:
                - maxItems=10000
                - { (Array): 'maxLength=512, minLength=1, string' }
    GET /channels/{channel}/opt-outs/{address}:
      '200': &shape86
        application/json: *shape81
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'getOptOut'"
      (request): *shape82
    PUT /channels/{channel}/opt-outs/{address}:
      '204': {}
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'addOptOut'"
      (request): *shape82
    DELETE /channels/{channel}/opt-outs/{address}:
      '204': {}
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'clearOptOut'"
      (request): *shape82
    GET /channels/{channel}/blocked:
      '200': *shape83
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'listBlockedSenders'"
      (request): *shape84
    PUT /channels/{channel}/blocked:
      '200':
        application/json: { added: 'integer, minimum=0' }
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '413': *shape75
      '503': *shape75
      id: "'importBlockedSenders'"
      (request): *shape85
    GET /channels/{channel}/blocked/{address}:
      '200': *shape86
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'getBlockedSender'"
      (request): *shape82
    PUT /channels/{channel}/blocked/{address}:
      '204': {}
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'addBlockedSender'"
      (request): *shape82
    DELETE /channels/{channel}/blocked/{address}:
      '204': {}
      '400': *shape75
      '401': *shape75
      '404': *shape75
      '503': *shape75
      id: "'clearBlockedSender'"
      (request): *shape82
    GET /openapi.json:
      '200':
        application/json: { openapi: string, (any key)?: any }
      '400': *shape75
      '401': *shape75
      '503': *shape75
      id: "'getOpenApi'"
      (request): {}
  routes:
    GET /healthz:
      status: '200'
      type: "'application/json'"
      body: { status: "'ok'" }
    GET /readyz:
      status: '200'
      type: "'application/json'"
      body: { status: "'ready'" }
    GET /metrics: { status: '200', type: "'text/plain'" }
    GET /console: { status: '200', type: "'text/html'" }
    GET /media/{token}: { status: '200', type: "'image/png'" }
    GET /webhooks/{channel}, handshake: { status: '200' }
    GET /webhooks/{channel}, no handshake:
      status: '405'
      type: "'application/problem+json'"
      body: { type: string, title: string, status: '405', detail: string }
    POST /webhooks/{channel}, duplicate: { status: '200' }
    POST /webhooks/{channel}, blocked: { status: '200' }
    POST /webhooks/{channel}, ignored: { status: '200' }
    POST /webhooks/{channel}, forged:
      status: '401'
      type: "'application/problem+json'"
      body: { type: string, title: string, status: '401', detail: string }
    POST /webhooks/{channel}, unsigned:
      status: '503'
      type: "'application/problem+json'"
      body: { type: string, title: string, status: '503', detail: string }
    POST /webhooks/{channel}, unreadable:
      status: '400'
      type: "'application/problem+json'"
      body: { type: string, title: string, status: '400', detail: string }
    POST /webhooks/{channel}, error:
      status: '500'
      type: "'application/problem+json'"
      body: { type: string, title: string, status: '500', detail: string }
    POST /webhooks/{channel}, unknown channel:
      status: '404'
      type: "'application/problem+json'"
      body: { type: string, title: string, status: '404', detail: string }
  metrics:
    relay_alarms_total:
      (type): "'counter'"
      alarm: "'credentials_refused', 'job_abandoned'"
    relay_calls_total:
      (type): "'counter'"
      side: "'directline', 'notify', 'provider'"
      name: "'care', 'conversation.ended', 'conversation.started', 'credentials.refused', 'message.failed', 'support'"
      call: "'list', 'post', 'read', 'send', 'start'"
      outcome: "'done', 'hopeless', 'listed', 'ok', 'rejected', 'sent', 'unauthorized'"
    relay_credentials_refused:
      (type): "'gauge'"
      side: "'directline', 'provider'"
      name: "'care', 'support'"
    relay_dead_letters: { (type): "'gauge'", channel: "'care'", direction: "'in', 'out'" }
    relay_dead_letters_total:
      (type): "'counter'"
      channel: "'care'"
      direction: "'out'"
      reason: "'recipient'"
    relay_errors_total: { (type): "'counter'", source: "'unexpected'" }
    relay_first_reply_seconds: &shape87
      (type): "'histogram'"
      le: "'+Inf', '0.01', '0.025', '0.05', '0.1', '0.25', '0.5', '1', '10', '1800', '2.5', '30', '300', '5', '60'"
      channel: "'care'"
    relay_last_reply_seconds: *shape87
    relay_open_conversations: { (type): "'gauge'", channel: "'care'" }
    relay_open_sockets: { (type): "'gauge'", bot: "'support'" }
    relay_process_cpu_seconds: { (type): "'gauge'" }
    relay_process_heap_used_bytes: { (type): "'gauge'" }
    relay_process_resident_memory_bytes: { (type): "'gauge'" }
    relay_queue_depth: { (type): "'gauge'", channel: "'care'", direction: "'in', 'out'" }
    relay_queue_oldest_age_seconds: { (type): "'gauge'", channel: "'care'", direction: "'in', 'out'" }
    relay_receipts_total: { (type): "'counter'", channel: "'care'", status: "'delivered'" }
    relay_recovered_messages_total: { (type): "'counter'", channel: "'care'" }
    relay_skipped_items_total: { (type): "'counter'", channel: "'care'" }
    relay_sms_segments_total: { (type): "'counter'", channel: "'care'", encoding: "'GSM-7'" }
    relay_webhooks_total:
      (type): "'counter'"
      channel: "'', 'care'"
      outcome: "'blocked', 'duplicate', 'error', 'forged', 'handshake', 'ignored', 'no_handshake', 'receipt', 'stored', 'too_large', 'unknown_channel', 'unreadable', 'unsigned'"
  logs:
    alarm credentials_refused:
      level: "'error'"
      time: string
      alarm: "'credentials_refused'"
      side: "'provider'"
      name: string
      cause: string
      msg: string
    alarm job_abandoned:
      level: "'error'"
      time: string
      alarm: "'job_abandoned'"
      jobId: string
      job: string
      attempts: number
      cause: string
      msg: string
    conversation ended:
      level: "'info'"
      time: string
      channel: string
      conversationId: number
      threadId: string
      reason: "'operator'"
      msg: string
    conversation started:
      level: "'info'"
      time: string
      channel: string
      conversationId: number
      threadId: string
      bot: string
      msg: string
    dead letter:
      level: "'error'"
      time: string
      channel: string
      conversationId: number
      messageId: string
      direction: "'out'"
      reason: "'recipient'"
      cause: string
      msg: string
    message stored:
      level: "'info'"
      time: string
      channel: string
      conversationId: number
      messageId: string
      kind: string
      msg: string
    posted to the bot:
      level: "'info'"
      time: string
      channel: string
      conversationId: number
      messageId: string
      activityId: string
      attempts: number
      msg: string
    reply stored:
      level: "'info'"
      time: string
      channel: string
      conversationId: number
      activityId: string
      messageIds: { (Array): string }
      answers: string
      msg: string
    sent to the customer:
      level: "'info'"
      time: string
      channel: string
      conversationId: number
      messageId: string
      answers: string
      attempts: number
      msg: string
    webhook refused:
      level: "'warn'"
      time: string
      channel: string
      status: 400, 401, 404, 405, 413, 500, 503
      outcome: "'error', 'forged', 'no_handshake', 'too_large', 'unknown_channel', 'unreadable', 'unsigned'"
      cause: string
      msg: string
    will try again:
      level: "'warn'"
      time: string
      channel: string
      conversationId: number
      messageId: string
      direction: "'out'"
      attempts: number
      reason: "'credentials'"
      cause: string
      waitMs: number
      msg: string
  notifications:
    conversation.ended:
      type: string
      timestamp: string
      data:
        conversationId: string
        channel: string
        customer: string
        directLineId: string
        reason: "'operator'"
    conversation.started:
      type: string
      timestamp: string
      data:
        conversationId: string
        channel: string
        customer: string
        directLineId: string
    credentials.refused:
      type: string
      timestamp: string
      data: { side: "'provider'", name: string, cause: string }
    message.failed:
      type: string
      timestamp: string
      data:
        conversationId: string
        channel: string
        customer: string
        messageId: string
        direction: "'out'"
        reason: "'recipient'"
        cause: string
        suppressed: number
examples:
  appsettings.json:
    RelayProcessorSettings:
      DirectLineSecret: '**your Direct Line secret**'
      BotHandle: "**your bot's handle**"
      PollingIntervalInMilliseconds: '2000'
    MessageBirdAdapterSettings:
      MessageBirdAccessKey: '**your access key**'
      MessageBirdSigningKey: '**your signing key**'
    LineAdapterSettings:
      LineAccessToken: '**your channel access token**'
      LineChannelSecret: '**your channel secret**'
    publicUrl: ${PUBLIC_URL:-}
    adminToken: ${ADMIN_TOKEN:-}
  bird.yaml:
    publicUrl: https://relay.example.com
    server: { port: '${PORT:-3978}' }
    adminToken: ${ADMIN_TOKEN:-}
    store: sqlite:data/relay.db
    bots:
      support: { secret: '${DIRECT_LINE_SECRET}' }
    channels:
      bird:
        provider: bird
        accessKey: ${BIRD_ACCESS_KEY}
        signingKey: ${BIRD_SIGNING_KEY}
        workspaceId: ${BIRD_WORKSPACE_ID}
  copilot-studio.yaml:
    publicUrl: https://relay.example.com
    server: { port: '${PORT:-3978}' }
    adminToken: ${ADMIN_TOKEN:-}
    store: sqlite:data/relay.db
    bots:
      copilot:
        tokenEndpoint: ${COPILOT_TOKEN_ENDPOINT}
        startConversation: false
    channels: &shape89
      whatsapp:
        provider: whatsapp
        accessToken: ${WHATSAPP_ACCESS_TOKEN}
        appSecret: ${WHATSAPP_APP_SECRET}
        verifyToken: ${WHATSAPP_VERIFY_TOKEN}
        phoneNumberId: ${WHATSAPP_PHONE_NUMBER_ID}
  line.yaml:
    publicUrl: https://relay.example.com
    server: { port: '${PORT:-3978}' }
    adminToken: ${ADMIN_TOKEN:-}
    store: sqlite:data/relay.db
    bots:
      support: { secret: '${DIRECT_LINE_SECRET}' }
    channels:
      line:
        provider: line
        accessToken: ${LINE_ACCESS_TOKEN}
        channelSecret: ${LINE_CHANNEL_SECRET}
  messagebird.yaml:
    publicUrl: https://relay.example.com
    server: { port: '${PORT:-3978}' }
    adminToken: ${ADMIN_TOKEN:-}
    store: sqlite:data/relay.db
    bots:
      support: { secret: '${DIRECT_LINE_SECRET}' }
    channels:
      messagebird:
        provider: messagebird
        accessKey: ${MESSAGEBIRD_ACCESS_KEY}
        signingKey: ${MESSAGEBIRD_SIGNING_KEY}
  notify-teams.yaml:
    publicUrl: https://relay.example.com
    server: { port: '${PORT:-3978}' }
    adminToken: ${ADMIN_TOKEN:-}
    store: sqlite:data/relay.db
    bots:
      support: { secret: '${DIRECT_LINE_SECRET}' }
    channels: &shape88
      twilio:
        provider: twilio
        accountSid: ${TWILIO_ACCOUNT_SID}
        authToken: ${TWILIO_AUTH_TOKEN}
    notify:
      - url: ${TEAMS_WORKFLOW_URL}
        secret: ${NOTIFY_SECRET}
        events:
          - message.failed
          - credentials.refused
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
                      - title: Where
                        value: "{{coalesce(data.channel, data.name, '-')}}"
                      - { title: Conversation, value: "{{data.conversationId | '-'}}" }
                      - { title: When, value: '{{timestamp}}' }
  omnichannel.yaml:
    publicUrl: https://relay.example.com
    server: { port: '${PORT:-3978}' }
    adminToken: ${ADMIN_TOKEN:-}
    store: sqlite:data/relay.db
    bots:
      agents: { secret: '${DIRECT_LINE_SECRET}', agentPrefix: '{name}: ' }
    channels:
      care:
        provider: messagebird
        accessKey: ${MESSAGEBIRD_ACCESS_KEY}
        signingKey: ${MESSAGEBIRD_SIGNING_KEY}
        reportFailures: message
        context:
          conversation:
            ProductName: Xbox
            Transport: '{{channel.transport}}'
            BusinessNumber: '{{business.address}}'
            CustomerName: "{{customer.name | 'unknown'}}"
          customer: { phonenumber: '{{customer.phone}}' }
  twilio.yaml:
    publicUrl: https://relay.example.com
    server: { port: '${PORT:-3978}' }
    adminToken: ${ADMIN_TOKEN:-}
    store: sqlite:data/relay.db
    bots:
      support: { secret: '${DIRECT_LINE_SECRET}' }
    channels: *shape88
  vonage.yaml:
    publicUrl: https://relay.example.com
    server: { port: '${PORT:-3978}' }
    adminToken: ${ADMIN_TOKEN:-}
    store: sqlite:data/relay.db
    bots:
      support: { secret: '${DIRECT_LINE_SECRET}' }
    channels:
      vonage:
        provider: vonage
        signatureSecret: ${VONAGE_SIGNATURE_SECRET}
        apiKey: ${VONAGE_API_KEY}
        apiSecret: ${VONAGE_API_SECRET}
  webhook.yaml:
    publicUrl: https://relay.example.com
    server: { port: '${PORT:-3978}' }
    adminToken: ${ADMIN_TOKEN:-}
    store: sqlite:data/relay.db
    bots:
      support: { secret: '${DIRECT_LINE_SECRET}' }
    channels:
      webhook:
        provider: webhook
        secret: ${WEBHOOK_SECRET}
        url: https://chat.example.com/replies
  whatsapp.yaml:
    publicUrl: https://relay.example.com
    server: { port: '${PORT:-3978}' }
    adminToken: ${ADMIN_TOKEN:-}
    store: sqlite:data/relay.db
    bots:
      support: { secret: '${DIRECT_LINE_SECRET}' }
    channels: *shape89
migrations:
  sqlite:
    - 42d8fab9065f8887 create table if not exists migrations
    - 5dacaae79387bf88 create table conversations
    - 218db75b18789fff create index conversations_recent on conversations
    - ef9f3632aa23de2a create index conversations_by_user on conversations
    - f17ef50a9b1a399e create table addresses
    - b4a8ff61fd791a40 create index addresses_of_conversation on addresses
    - ffdb28cc749a18e8 create table messages
    - 256516172ce73fd8 create index messages_of_conversation on messages
    - 7493a4605f36e547 create index messages_queued on messages
    - b50d7d7356b96d7d create index messages_waiting on messages
    - 2a96221ac7758771 create index messages_failed on messages
    - 79a61a64d3e6789e create index messages_by_provider_id on messages
    - 8566039a865c2cff create table prompts
    - 571b0b09aa6f43c1 create index prompts_open on prompts
    - b6e33bae7f73d980 create index prompts_of_conversation on prompts
    - e01e9f3b84c1b188 create table files
    - bf0afc920ad09d06 create index files_of_conversation on files
    - 49f26d8cc9a6ac76 create index files_by_expiry on files
    - e4ff3e41de2115ed create table seen
    - 546dc737f2b6b079 create index seen_by_time on seen
    - 8bf505c6ba7266de create table early_receipts
    - 68b7c6e86e8c59f8 create table listed
    - 4cb38a4dafe498cd create table jobs
    - c6c422cbadd9858a create index jobs_by_target on jobs
    - 15bd0c7f0a8763cd create table marks
    - 861a3cc085c66fd1 insert into marks
    - 02ebf9e8baf3e678 insert into migrations
  postgres:
    - 42d8fab9065f8887 create table if not exists migrations
    - 5dacaae79387bf88 create table conversations
    - 218db75b18789fff create index conversations_recent on conversations
    - ef9f3632aa23de2a create index conversations_by_user on conversations
    - f17ef50a9b1a399e create table addresses
    - b4a8ff61fd791a40 create index addresses_of_conversation on addresses
    - ffdb28cc749a18e8 create table messages
    - 256516172ce73fd8 create index messages_of_conversation on messages
    - 7493a4605f36e547 create index messages_queued on messages
    - b50d7d7356b96d7d create index messages_waiting on messages
    - 2a96221ac7758771 create index messages_failed on messages
    - 79a61a64d3e6789e create index messages_by_provider_id on messages
    - 8566039a865c2cff create table prompts
    - 571b0b09aa6f43c1 create index prompts_open on prompts
    - b6e33bae7f73d980 create index prompts_of_conversation on prompts
    - e01e9f3b84c1b188 create table files
    - bf0afc920ad09d06 create index files_of_conversation on files
    - 49f26d8cc9a6ac76 create index files_by_expiry on files
    - e4ff3e41de2115ed create table seen
    - 546dc737f2b6b079 create index seen_by_time on seen
    - 8bf505c6ba7266de create table early_receipts
    - 68b7c6e86e8c59f8 create table listed
    - 4cb38a4dafe498cd create table jobs
    - c6c422cbadd9858a create index jobs_by_target on jobs
    - 15bd0c7f0a8763cd create table marks
    - 861a3cc085c66fd1 insert into marks
    - 8e50a44ebd021350 create table nodes
    - 564b6ae00614e1a7 create index conversations_by_owner on conversations
    - 0ad61dee496a8154 create index conversations_nudged on conversations
    - 2f768e92faf82963 create unlogged table send_slots
    - 02ebf9e8baf3e678 insert into migrations
fixtures:
  format-1.db: 6126af6fb04350979bbbbc848fe753ae2c1e6e4d827d71e28ad19b51aff1e603
  format-1.json: 4995cd86fcf6227f3aee8c7b1390e9c154abea479f84abe0ffbb6f29aacf8509
