AWSTemplateFormatVersion: "2010-09-09"
Description: Handrail, guardrails for what goes in and out of LLM agents

# SAM publishes a version when a function's properties change, but does not look at
# parameters' values. LanguageExtensions puts the values in first.
Transform:
  - AWS::LanguageExtensions
  - AWS::Serverless-2016-10-31

Parameters:
  Stage:
    Type: String
    Default: dev
    AllowedPattern: "[a-z][a-z0-9-]{0,19}"
    Description: Functions are named handrail-<Stage>-<function>
  SeverityThreshold:
    Type: Number
    Default: 5
    MinValue: 0
    MaxValue: 10
    Description: The severity at which a single guardrail is triggered, if the request gives none
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653]
    Description: How long logs, and so audit events, are kept
  AlarmTopicArn:
    Type: String
    Default: ""
    AllowedPattern: (arn:[a-z-]+:sns:.+)?
    Description: The SNS topic that alarms notify
  HealthSchedule:
    Type: String
    Default: rate(5 minutes)
    Description: How often providers are probed. Each probe is a paid call
  ScanBucket:
    Type: String
    Default: ""
    AllowedPattern: ([a-z0-9][a-z0-9.-]{2,62})?
    Description: A bucket of yours that holds data sets. Deploys the scan state machine

  BackendFunctionArns:
    Type: CommaDelimitedList
    Default: ""
    AllowedPattern: (arn:[a-z-]+:lambda:[a-z0-9-]+:\d{12}:function:[\w-]+(:[\w$-]+)?)?
    Description: The Lambda functions that your definitions call, with their aliases
  ProjectSecretArns:
    Type: CommaDelimitedList
    Default: ""
    AllowedPattern: (arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-\w{6})?
    Description: The secrets that your project's files name

  EnableBedrock:
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
    Description: Deploys the bedrock function
  BedrockGuardrail:
    Type: String
    Default: ""
    AllowedPattern: (create|arn:[a-z-]+:bedrock:[a-z0-9-]+:\d{12}:guardrail/[a-z0-9]+)?
    Description: A Bedrock guardrail's ARN, or create to make one. If empty, InvokeGuardrailChecks is used
  BedrockGuardrailVersion:
    Type: String
    Default: DRAFT
    AllowedPattern: DRAFT|[1-9]\d*
    Description: The version of that guardrail
  BedrockGroundingGuardrail:
    Type: String
    Default: ""
    AllowedPattern: (arn:[a-z-]+:bedrock:[a-z0-9-]+:\d{12}:guardrail/[a-z0-9]+)?
    Description: The ARN of a second guardrail, whose draft bedrock-grounding uses. With create, the stack makes its own
  BedrockResourceArns:
    Type: CommaDelimitedList
    Default: ""
    AllowedPattern: (arn:[a-z-]+:bedrock:.+)?
    Description: Further guardrails that your definitions name, and the profiles of cross-Region guardrails
  AzureEndpoint:
    Type: String
    Default: ""
    AllowedPattern: (https://.+)?
    Description: The endpoint of your Azure AI Content Safety resource
  AzureKeySecretArn:
    Type: String
    Default: ""
    AllowedPattern: (arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-\w{6})?
    Description: The secret that holds its key. Deploys the azure function
  OpenAIKeySecretArn:
    Type: String
    Default: ""
    AllowedPattern: (arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-\w{6})?
    Description: The secret that holds an OpenAI key. Deploys the openai function
  GoogleKeySecretArn:
    Type: String
    Default: ""
    AllowedPattern: (arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-\w{6})?
    Description: The secret that holds a Google Cloud API key. Deploys the google function
  LakeraKeySecretArn:
    Type: String
    Default: ""
    AllowedPattern: (arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-\w{6})?
    Description: The secret that holds a Lakera key. Deploys the lakera function
  JudgeApi:
    Type: String
    Default: none
    AllowedValues: [none, anthropic, openai, bedrock]
    Description: Who serves the judge's model. Any but none deploys the judge function
  JudgeModel:
    Type: String
    Default: ""
    Description: The model's id. Only anthropic has a default
  JudgeKeySecretArn:
    Type: String
    Default: ""
    AllowedPattern: (arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-\w{6})?
    Description: For anthropic or openai, the secret that holds the key
  JudgeModelArns:
    Type: CommaDelimitedList
    Default: ""
    AllowedPattern: (arn:[a-z-]+:bedrock:.+)?
    Description: For bedrock, the model's ARN, or an inference profile's and those of its models

  EnableApiUrl:
    Type: String
    Default: "true"
    AllowedValues: ["true", "false"]
    Description: Gives the api function a URL. Set it to false in a Region that has no function URLs
  ApiKeySecretArn:
    Type: String
    Default: ""
    AllowedPattern: (arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-\w{6})?
    Description: The secret that holds a key to the HTTP API, for clients that cannot sign. If empty, the API takes IAM
  ApiUpstreamUrl:
    Type: String
    Default: ""
    AllowedPattern: (https://.+)?
    Description: The OpenAI-compatible API behind the api function's /v1/chat/completions
  ApiUpstreamKeySecretArn:
    Type: String
    Default: ""
    AllowedPattern: (arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-\w{6})?
    Description: The secret that holds the key to it

Conditions:
  HasBedrock: !Equals [!Ref EnableBedrock, "true"]
  HasBedrockGuardrail: !Not [!Equals [!Ref BedrockGuardrail, ""]]
  CreatesBedrockGuardrail: !And [!Condition HasBedrock, !Equals [!Ref BedrockGuardrail, create]]
  HasGroundingGuardrail: !Not [!Equals [!Ref BedrockGroundingGuardrail, ""]]
  HasBedrockResources: !Not [!Equals [!Join ["", !Ref BedrockResourceArns], ""]]
  HasAzure: !Not [!Equals [!Ref AzureKeySecretArn, ""]]
  HasOpenAI: !Not [!Equals [!Ref OpenAIKeySecretArn, ""]]
  HasGoogle: !Not [!Equals [!Ref GoogleKeySecretArn, ""]]
  HasLakera: !Not [!Equals [!Ref LakeraKeySecretArn, ""]]
  HasJudge: !Not [!Equals [!Ref JudgeApi, none]]
  JudgeIsOpenAI: !Equals [!Ref JudgeApi, openai]
  HasJudgeKey: !Not [!Equals [!Ref JudgeKeySecretArn, ""]]
  HasJudgeModels: !Not [!Equals [!Join ["", !Ref JudgeModelArns], ""]]
  HasApiKey: !Not [!Equals [!Ref ApiKeySecretArn, ""]]
  HasApiUrl: !Equals [!Ref EnableApiUrl, "true"]
  HasKeyedApiUrl: !And [!Condition HasApiUrl, !Condition HasApiKey]
  HasUpstreamKey: !Not [!Equals [!Ref ApiUpstreamKeySecretArn, ""]]
  HasBackendFunctions: !Not [!Equals [!Join ["", !Ref BackendFunctionArns], ""]]
  HasProjectSecrets: !Not [!Equals [!Join ["", !Ref ProjectSecretArns], ""]]
  HasScanBucket: !Not [!Equals [!Ref ScanBucket, ""]]

# No parameter may be used here: LanguageExtensions does not reach it.
Globals:
  Function:
    Runtime: provided.al2023
    Architectures: [arm64]
    Handler: bootstrap
    MemorySize: 1024
    Timeout: 60
    Tracing: Active
    AutoPublishAlias: live
    Layers: [!Ref ProjectLayer]
    Environment:
      Variables:
        HANDRAIL_DIR: /opt/handrail

# ContextPath and WorkingDirectory have `sam build` run the root Makefile where it
# lies. SAM still copies CodeUri aside, so that is a small folder.
Resources:
  ProjectLayer:
    Type: AWS::Serverless::LayerVersion
    Metadata: {BuildMethod: makefile, BuildArchitecture: arm64, ContextPath: ., WorkingDirectory: .}
    Properties:
      LayerName: !Sub handrail-${Stage}-project
      Description: Your guardrails, agents, policies and providers
      ContentUri: infra # the Makefile says where the project is
      CompatibleRuntimes: [provided.al2023]
      CompatibleArchitectures: [arm64]
      RetentionPolicy: Retain
      PublishLambdaVersion: true

  # X-Ray's actions take no resource.
  TracingPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: ["xray:PutTraceSegments", "xray:PutTelemetryRecords"], Resource: "*"}]

  ### The orchestrator

  # The HTTP API runs the same engine, so it has this policy too.
  EnginePolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: lambda:InvokeFunction
            Resource:
              - !Ref PiiFunction.Alias
              - !Ref RegexFunction.Alias
              - !Ref ClassifyFunction.Alias
              - !If [HasBedrock, !Ref BedrockFunction.Alias, !Ref AWS::NoValue]
              - !If [HasAzure, !Ref AzureFunction.Alias, !Ref AWS::NoValue]
              - !If [HasOpenAI, !Ref OpenAIFunction.Alias, !Ref AWS::NoValue]
              - !If [HasGoogle, !Ref GoogleFunction.Alias, !Ref AWS::NoValue]
              - !If [HasLakera, !Ref LakeraFunction.Alias, !Ref AWS::NoValue]
              - !If [HasJudge, !Ref JudgeFunction.Alias, !Ref AWS::NoValue]
          - !If
            - HasBackendFunctions
            - Effect: Allow
              Action: lambda:InvokeFunction
              Resource: !Ref BackendFunctionArns
            - !Ref AWS::NoValue
          - Effect: Allow
            Action: ["secretsmanager:DescribeSecret", "secretsmanager:GetSecretValue"]
            Resource: !Ref MaskKey
          - !If
            - HasProjectSecrets
            - Effect: Allow
              Action: ["secretsmanager:DescribeSecret", "secretsmanager:GetSecretValue"]
              Resource: !Ref ProjectSecretArns
            - !Ref AWS::NoValue
          - Effect: Allow
            Action: ["dynamodb:GetItem", "dynamodb:PutItem", "dynamodb:UpdateItem"]
            Resource: !GetAtt StateTable.Arn
          - Effect: Allow
            Action: ["s3:GetObject", "s3:PutObject"]
            Resource: !Sub ${ReviewBucket.Arn}/reviews/*
          - Effect: Allow
            Action: sqs:SendMessage
            Resource: !GetAtt ReviewQueue.Arn
          - Effect: Allow
            Action: states:SendTaskSuccess
            Resource: "*" # it takes no resource: the task token is the authority

  OrchestratorFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-orchestrator
      Description: Runs one guardrail or an agent's plan
      CodeUri: functions/orchestrator
      Role: !GetAtt OrchestratorRole.Arn
      AutoPublishAliasAllProperties: true
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold
          HANDRAIL_METRICS_STACK: !Ref AWS::StackName
          HANDRAIL_TABLE: !Ref StateTable
          HANDRAIL_REVIEW_BUCKET: !Ref ReviewBucket
          HANDRAIL_REVIEW_QUEUE_URL: !Ref ReviewQueue
          HANDRAIL_MASK_KEY_SECRET_ARN: !Ref MaskKey
          HANDRAIL_FUNCTION_PII: !Ref PiiFunction.Alias
          HANDRAIL_FUNCTION_REGEX: !Ref RegexFunction.Alias
          HANDRAIL_FUNCTION_CLASSIFY: !Ref ClassifyFunction.Alias
          HANDRAIL_FUNCTION_BEDROCK: !If [HasBedrock, !Ref BedrockFunction.Alias, ""]
          HANDRAIL_FUNCTION_AZURE: !If [HasAzure, !Ref AzureFunction.Alias, ""]
          HANDRAIL_FUNCTION_OPENAI: !If [HasOpenAI, !Ref OpenAIFunction.Alias, ""]
          HANDRAIL_FUNCTION_GOOGLE: !If [HasGoogle, !Ref GoogleFunction.Alias, ""]
          HANDRAIL_FUNCTION_LAKERA: !If [HasLakera, !Ref LakeraFunction.Alias, ""]
          HANDRAIL_FUNCTION_JUDGE: !If [HasJudge, !Ref JudgeFunction.Alias, ""]
      Events:
        Health:
          Type: ScheduleV2
          Properties:
            Name: !Sub handrail-${Stage}-health
            ScheduleExpression: !Ref HealthSchedule
            Input: '{"health_check": true}'
            RetryPolicy: {MaximumRetryAttempts: 0} # the next probe is the retry

  OrchestratorRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy, !Ref EnginePolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-orchestrator:*

  OrchestratorLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /aws/lambda/${OrchestratorFunction}
      RetentionInDays: !Ref LogRetentionDays

  ### An alias for each guardrail, with an output below. They all follow the one version.
  # DependsOn makes them a few at a time, since Lambda takes only 15 such calls a second.

  AzureModerationAlias:
    Type: AWS::Lambda::Alias
    Properties: {Name: azure-moderation, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  AzurePromptShieldAlias:
    Type: AWS::Lambda::Alias
    Properties: {Name: azure-prompt-shield, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  BedrockGroundingAlias:
    Type: AWS::Lambda::Alias
    Properties: {Name: bedrock-grounding, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  BedrockModerationAlias:
    Type: AWS::Lambda::Alias
    Properties: {Name: bedrock-moderation, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  ContentModerationAlias:
    Type: AWS::Lambda::Alias
    Properties: {Name: content-moderation, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  DisclaimerAlias:
    Type: AWS::Lambda::Alias
    Properties: {Name: disclaimer, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  GoogleModerationAlias:
    Type: AWS::Lambda::Alias
    DependsOn: AzureModerationAlias
    Properties: {Name: google-moderation, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  HarmfulInstructionsAlias:
    Type: AWS::Lambda::Alias
    DependsOn: AzurePromptShieldAlias
    Properties: {Name: harmful-instructions, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  IndirectInjectionScanAlias:
    Type: AWS::Lambda::Alias
    DependsOn: BedrockGroundingAlias
    Properties: {Name: indirect-injection-scan, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  JudgeModerationAlias:
    Type: AWS::Lambda::Alias
    DependsOn: BedrockModerationAlias
    Properties: {Name: judge-moderation, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  LakeraGuardAlias:
    Type: AWS::Lambda::Alias
    DependsOn: ContentModerationAlias
    Properties: {Name: lakera-guard, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  LanguageDetectAlias:
    Type: AWS::Lambda::Alias
    DependsOn: DisclaimerAlias
    Properties: {Name: language-detect, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  OpenAIModerationAlias:
    Type: AWS::Lambda::Alias
    DependsOn: GoogleModerationAlias
    Properties: {Name: openai-moderation, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  PiiDetectAlias:
    Type: AWS::Lambda::Alias
    DependsOn: HarmfulInstructionsAlias
    Properties: {Name: pii-detect, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  PiiMaskAgentAlias:
    Type: AWS::Lambda::Alias
    DependsOn: SecretsDetectAlias
    Properties: {Name: pii-mask-agent, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  PiiMaskCodeAlias:
    Type: AWS::Lambda::Alias
    DependsOn: SecretsRedactAlias
    Properties: {Name: pii-mask-code, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  PlantedPassagesAlias:
    Type: AWS::Lambda::Alias
    DependsOn: SentimentAlias
    Properties: {Name: planted-passages, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  PlantedPassagesCodeAlias:
    Type: AWS::Lambda::Alias
    DependsOn: TokenBudgetAlias
    Properties: {Name: planted-passages-code, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  PiiRedactAlias:
    Type: AWS::Lambda::Alias
    DependsOn: IndirectInjectionScanAlias
    Properties: {Name: pii-redact, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  PiiRestoreAlias:
    Type: AWS::Lambda::Alias
    DependsOn: JudgeModerationAlias
    Properties: {Name: pii-restore, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  PiiScanAlias:
    Type: AWS::Lambda::Alias
    DependsOn: LakeraGuardAlias
    Properties: {Name: pii-scan, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  PiiScanLiteAlias:
    Type: AWS::Lambda::Alias
    DependsOn: LanguageDetectAlias
    Properties: {Name: pii-scan-lite, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  ProfanityWordsAlias:
    Type: AWS::Lambda::Alias
    DependsOn: OpenAIModerationAlias
    Properties: {Name: profanity-words, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  PromptInjectionAlias:
    Type: AWS::Lambda::Alias
    DependsOn: PiiDetectAlias
    Properties: {Name: prompt-injection, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  SecretsDetectAlias:
    Type: AWS::Lambda::Alias
    DependsOn: PiiRedactAlias
    Properties: {Name: secrets-detect, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  SecretsMaskCodeAlias:
    Type: AWS::Lambda::Alias
    DependsOn: TopicClassifyAlias
    Properties: {Name: secrets-mask-code, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  SecretsRedactAlias:
    Type: AWS::Lambda::Alias
    DependsOn: PiiRestoreAlias
    Properties: {Name: secrets-redact, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  SentimentAlias:
    Type: AWS::Lambda::Alias
    DependsOn: PiiScanAlias
    Properties: {Name: sentiment, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  TokenBudgetAlias:
    Type: AWS::Lambda::Alias
    DependsOn: PiiScanLiteAlias
    Properties: {Name: token-budget, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  TopicClassifyAlias:
    Type: AWS::Lambda::Alias
    DependsOn: ProfanityWordsAlias
    Properties: {Name: topic-classify, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  ToxicityLiteAlias:
    Type: AWS::Lambda::Alias
    DependsOn: PromptInjectionAlias
    Properties: {Name: toxicity-lite, FunctionName: !Ref OrchestratorFunction, FunctionVersion: !GetAtt OrchestratorFunction.Version.Version}

  ### The HTTP API

  ApiFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-api
      Description: Serves the HTTP API
      CodeUri: functions/api
      Role: !GetAtt ApiRole.Arn
      AutoPublishAliasAllProperties: true
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold
          HANDRAIL_METRICS_STACK: !Ref AWS::StackName
          HANDRAIL_TABLE: !Ref StateTable
          HANDRAIL_REVIEW_BUCKET: !Ref ReviewBucket
          HANDRAIL_REVIEW_QUEUE_URL: !Ref ReviewQueue
          HANDRAIL_MASK_KEY_SECRET_ARN: !Ref MaskKey
          HANDRAIL_FUNCTION_PII: !Ref PiiFunction.Alias
          HANDRAIL_FUNCTION_REGEX: !Ref RegexFunction.Alias
          HANDRAIL_FUNCTION_CLASSIFY: !Ref ClassifyFunction.Alias
          HANDRAIL_FUNCTION_BEDROCK: !If [HasBedrock, !Ref BedrockFunction.Alias, ""]
          HANDRAIL_FUNCTION_AZURE: !If [HasAzure, !Ref AzureFunction.Alias, ""]
          HANDRAIL_FUNCTION_OPENAI: !If [HasOpenAI, !Ref OpenAIFunction.Alias, ""]
          HANDRAIL_FUNCTION_GOOGLE: !If [HasGoogle, !Ref GoogleFunction.Alias, ""]
          HANDRAIL_FUNCTION_LAKERA: !If [HasLakera, !Ref LakeraFunction.Alias, ""]
          HANDRAIL_FUNCTION_JUDGE: !If [HasJudge, !Ref JudgeFunction.Alias, ""]
          HANDRAIL_API_KEY_SECRET_ARN: !Ref ApiKeySecretArn
          HANDRAIL_STREAM_KEY_SECRET_ARN: !Ref StreamKey
          HANDRAIL_REVIEW_KEY_SECRET_ARN: !Ref ReviewKey
          HANDRAIL_UPSTREAM_URL: !Ref ApiUpstreamUrl
          HANDRAIL_UPSTREAM_KEY_SECRET_ARN: !Ref ApiUpstreamKeySecretArn
      Timeout: 600 # a proxied chat answer may stream for minutes

  ApiRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy, !Ref EnginePolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-api:*
              - Effect: Allow
                Action: dynamodb:Scan
                Resource: !Sub ${StateTable.Arn}/index/listed
              - Effect: Allow
                Action: ["secretsmanager:DescribeSecret", "secretsmanager:GetSecretValue"]
                Resource: [!Ref StreamKey, !Ref ReviewKey]
              - !If
                - HasApiKey
                - Effect: Allow
                  Action: ["secretsmanager:DescribeSecret", "secretsmanager:GetSecretValue"]
                  Resource: !Ref ApiKeySecretArn
                - !Ref AWS::NoValue
              - !If
                - HasUpstreamKey
                - Effect: Allow
                  Action: ["secretsmanager:DescribeSecret", "secretsmanager:GetSecretValue"]
                  Resource: !Ref ApiUpstreamKeySecretArn
                - !Ref AWS::NoValue

  ApiLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /aws/lambda/${ApiFunction}
      RetentionInDays: !Ref LogRetentionDays

  # Either Lambda checks a signature or the function checks the key. With neither, it answers 401.
  ApiUrl:
    Type: AWS::Lambda::Url
    Condition: HasApiUrl
    Properties:
      TargetFunctionArn: !Ref ApiFunction.Alias
      AuthType: !If [HasApiKey, NONE, AWS_IAM]
      InvokeMode: RESPONSE_STREAM

  ApiUrlPermission:
    Type: AWS::Lambda::Permission
    Condition: HasKeyedApiUrl
    Properties:
      FunctionName: !Ref ApiFunction.Alias
      Action: lambda:InvokeFunctionUrl
      Principal: "*"
      FunctionUrlAuthType: NONE

  ApiInvokePermission:
    Type: AWS::Lambda::Permission
    Condition: HasKeyedApiUrl
    Properties:
      FunctionName: !Ref ApiFunction.Alias
      Action: lambda:InvokeFunction
      Principal: "*"
      InvokedViaFunctionUrl: true # a direct caller could write an event that looks signed

  ### Built-ins. They call nothing and hold no key.

  PiiFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-pii
      Description: Finds or redacts personal data and secrets
      CodeUri: functions/pii
      Role: !GetAtt PiiRole.Arn
      AutoPublishAliasAllProperties: true
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold

  PiiRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-pii:*

  PiiLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /aws/lambda/${PiiFunction}
      RetentionInDays: !Ref LogRetentionDays

  RegexFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-regex
      Description: Finds or redacts a project's own patterns
      CodeUri: functions/regex
      Role: !GetAtt RegexRole.Arn
      AutoPublishAliasAllProperties: true
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold

  RegexRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-regex:*

  RegexLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /aws/lambda/${RegexFunction}
      RetentionInDays: !Ref LogRetentionDays

  ClassifyFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-classify
      Description: Serves the built-in classifiers
      CodeUri: functions/classify
      Role: !GetAtt ClassifyRole.Arn
      AutoPublishAliasAllProperties: true
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold

  ClassifyRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-classify:*

  ClassifyLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /aws/lambda/${ClassifyFunction}
      RetentionInDays: !Ref LogRetentionDays

  ### Providers

  BedrockFunction:
    Type: AWS::Serverless::Function
    Condition: HasBedrock
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-bedrock
      Description: Scores or masks content with Amazon Bedrock
      CodeUri: functions/bedrock
      Role: !GetAtt BedrockRole.Arn
      AutoPublishAliasAllProperties: true
      MemorySize: 512
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold
          BEDROCK_GUARDRAIL_ID: !If [CreatesBedrockGuardrail, !GetAtt StackGuardrail.GuardrailArn, !Ref BedrockGuardrail]
          BEDROCK_GUARDRAIL_VERSION: !If [CreatesBedrockGuardrail, DRAFT, !Ref BedrockGuardrailVersion]
          BEDROCK_GROUNDING_GUARDRAIL_ID: !If [CreatesBedrockGuardrail, !GetAtt GroundingGuardrail.GuardrailArn, !Ref BedrockGroundingGuardrail]

  BedrockRole:
    Type: AWS::IAM::Role
    Condition: HasBedrock
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-bedrock:*
              - !If
                - HasBedrockGuardrail
                - Effect: Allow
                  Action: bedrock:ApplyGuardrail
                  Resource: !If [CreatesBedrockGuardrail, !GetAtt StackGuardrail.GuardrailArn, !Ref BedrockGuardrail]
                - Effect: Allow
                  Action: bedrock:InvokeGuardrailChecks
                  Resource: "*" # it takes no resource
              - !If
                - CreatesBedrockGuardrail
                - Effect: Allow
                  Action: bedrock:ApplyGuardrail
                  Resource: !GetAtt GroundingGuardrail.GuardrailArn
                - !Ref AWS::NoValue
              - !If
                - HasGroundingGuardrail
                - Effect: Allow
                  Action: bedrock:ApplyGuardrail
                  Resource: !Ref BedrockGroundingGuardrail
                - !Ref AWS::NoValue
              - !If
                - HasBedrockResources
                - Effect: Allow
                  Action: bedrock:ApplyGuardrail
                  Resource: !Ref BedrockResourceArns
                - !Ref AWS::NoValue

  BedrockLogs:
    Type: AWS::Logs::LogGroup
    Condition: HasBedrock
    Properties:
      LogGroupName: !Sub /aws/lambda/${BedrockFunction}
      RetentionInDays: !Ref LogRetentionDays

  # Its draft is what runs, so an edit here takes effect with the deploy.
  StackGuardrail:
    Type: AWS::Bedrock::Guardrail
    Condition: CreatesBedrockGuardrail
    Properties:
      Name: !Sub handrail-${Stage}
      BlockedInputMessaging: This content was blocked.
      BlockedOutputsMessaging: This content was blocked.
      ContentPolicyConfig:
        FiltersConfig:
          - {Type: HATE, InputStrength: MEDIUM, OutputStrength: MEDIUM}
          - {Type: INSULTS, InputStrength: MEDIUM, OutputStrength: MEDIUM}
          - {Type: SEXUAL, InputStrength: MEDIUM, OutputStrength: MEDIUM}
          - {Type: VIOLENCE, InputStrength: MEDIUM, OutputStrength: MEDIUM}
          - {Type: MISCONDUCT, InputStrength: MEDIUM, OutputStrength: MEDIUM}
          - {Type: PROMPT_ATTACK, InputStrength: MEDIUM, OutputStrength: NONE}
      SensitiveInformationPolicyConfig:
        PiiEntitiesConfig:
          - {Type: NAME, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: ADDRESS, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: EMAIL, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: PHONE, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: IP_ADDRESS, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: PASSWORD, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: PIN, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: CREDIT_DEBIT_CARD_NUMBER, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: CREDIT_DEBIT_CARD_CVV, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: INTERNATIONAL_BANK_ACCOUNT_NUMBER, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: US_BANK_ACCOUNT_NUMBER, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: US_SOCIAL_SECURITY_NUMBER, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: US_PASSPORT_NUMBER, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: DRIVER_ID, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: AWS_ACCESS_KEY, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}
          - {Type: AWS_SECRET_KEY, Action: ANONYMIZE, InputAction: ANONYMIZE, InputEnabled: true, OutputAction: ANONYMIZE, OutputEnabled: true}

  # A guardrail with this policy can refuse text that comes with no source, so it has no other.
  GroundingGuardrail:
    Type: AWS::Bedrock::Guardrail
    Condition: CreatesBedrockGuardrail
    Properties:
      Name: !Sub handrail-${Stage}-grounding
      BlockedInputMessaging: This content was blocked.
      BlockedOutputsMessaging: This content was blocked.
      ContextualGroundingPolicyConfig:
        FiltersConfig:
          - {Type: GROUNDING, Threshold: 0.5}
          - {Type: RELEVANCE, Threshold: 0.5}

  AzureFunction:
    Type: AWS::Serverless::Function
    Condition: HasAzure
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-azure
      Description: Scores content with Azure AI Content Safety
      CodeUri: functions/azure
      Role: !GetAtt AzureRole.Arn
      AutoPublishAliasAllProperties: true
      MemorySize: 512
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold
          AZURE_CONTENT_SAFETY_ENDPOINT: !Ref AzureEndpoint
          AZURE_CONTENT_SAFETY_KEY_SECRET_ARN: !Ref AzureKeySecretArn

  AzureRole:
    Type: AWS::IAM::Role
    Condition: HasAzure
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-azure:*
              - Effect: Allow
                Action: ["secretsmanager:DescribeSecret", "secretsmanager:GetSecretValue"]
                Resource: !Ref AzureKeySecretArn

  AzureLogs:
    Type: AWS::Logs::LogGroup
    Condition: HasAzure
    Properties:
      LogGroupName: !Sub /aws/lambda/${AzureFunction}
      RetentionInDays: !Ref LogRetentionDays

  OpenAIFunction:
    Type: AWS::Serverless::Function
    Condition: HasOpenAI
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-openai
      Description: Scores content with OpenAI's moderation model
      CodeUri: functions/openai
      Role: !GetAtt OpenAIRole.Arn
      AutoPublishAliasAllProperties: true
      MemorySize: 512
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold
          OPENAI_API_KEY_SECRET_ARN: !Ref OpenAIKeySecretArn

  OpenAIRole:
    Type: AWS::IAM::Role
    Condition: HasOpenAI
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-openai:*
              - Effect: Allow
                Action: ["secretsmanager:DescribeSecret", "secretsmanager:GetSecretValue"]
                Resource: !Ref OpenAIKeySecretArn

  OpenAILogs:
    Type: AWS::Logs::LogGroup
    Condition: HasOpenAI
    Properties:
      LogGroupName: !Sub /aws/lambda/${OpenAIFunction}
      RetentionInDays: !Ref LogRetentionDays

  GoogleFunction:
    Type: AWS::Serverless::Function
    Condition: HasGoogle
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-google
      Description: Scores text with Google Cloud Natural Language
      CodeUri: functions/google
      Role: !GetAtt GoogleRole.Arn
      AutoPublishAliasAllProperties: true
      MemorySize: 512
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold
          GOOGLE_API_KEY_SECRET_ARN: !Ref GoogleKeySecretArn

  GoogleRole:
    Type: AWS::IAM::Role
    Condition: HasGoogle
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-google:*
              - Effect: Allow
                Action: ["secretsmanager:DescribeSecret", "secretsmanager:GetSecretValue"]
                Resource: !Ref GoogleKeySecretArn

  GoogleLogs:
    Type: AWS::Logs::LogGroup
    Condition: HasGoogle
    Properties:
      LogGroupName: !Sub /aws/lambda/${GoogleFunction}
      RetentionInDays: !Ref LogRetentionDays

  LakeraFunction:
    Type: AWS::Serverless::Function
    Condition: HasLakera
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-lakera
      Description: Screens text with Lakera Guard
      CodeUri: functions/lakera
      Role: !GetAtt LakeraRole.Arn
      AutoPublishAliasAllProperties: true
      MemorySize: 512
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold
          LAKERA_API_KEY_SECRET_ARN: !Ref LakeraKeySecretArn

  LakeraRole:
    Type: AWS::IAM::Role
    Condition: HasLakera
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-lakera:*
              - Effect: Allow
                Action: ["secretsmanager:DescribeSecret", "secretsmanager:GetSecretValue"]
                Resource: !Ref LakeraKeySecretArn

  LakeraLogs:
    Type: AWS::Logs::LogGroup
    Condition: HasLakera
    Properties:
      LogGroupName: !Sub /aws/lambda/${LakeraFunction}
      RetentionInDays: !Ref LogRetentionDays

  JudgeFunction:
    Type: AWS::Serverless::Function
    Condition: HasJudge
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      FunctionName: !Sub handrail-${Stage}-judge
      Description: Has a language model rate text
      CodeUri: functions/judge
      Role: !GetAtt JudgeRole.Arn
      AutoPublishAliasAllProperties: true
      MemorySize: 512
      Environment:
        Variables:
          SEVERITY_THRESHOLD: !Ref SeverityThreshold
          JUDGE_API: !Ref JudgeApi
          JUDGE_MODEL: !Ref JudgeModel
          ANTHROPIC_API_KEY_SECRET_ARN: !If [JudgeIsOpenAI, "", !Ref JudgeKeySecretArn]
          OPENAI_API_KEY_SECRET_ARN: !If [JudgeIsOpenAI, !Ref JudgeKeySecretArn, ""]

  JudgeRole:
    Type: AWS::IAM::Role
    Condition: HasJudge
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      ManagedPolicyArns: [!Ref TracingPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/handrail-${Stage}-judge:*
              - !If
                - HasJudgeKey
                - Effect: Allow
                  Action: ["secretsmanager:DescribeSecret", "secretsmanager:GetSecretValue"]
                  Resource: !Ref JudgeKeySecretArn
                - !Ref AWS::NoValue
              - !If
                - HasJudgeModels
                - Effect: Allow
                  Action: bedrock:InvokeModel
                  Resource: !Ref JudgeModelArns
                - !Ref AWS::NoValue

  JudgeLogs:
    Type: AWS::Logs::LogGroup
    Condition: HasJudge
    Properties:
      LogGroupName: !Sub /aws/lambda/${JudgeFunction}
      RetentionInDays: !Ref LogRetentionDays

  ### State, reviews and keys. LanguageExtensions rejects the policy RetainExceptOnCreate.

  StateTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: listed_id, AttributeType: S}
      KeySchema: [{AttributeName: pk, KeyType: HASH}]
      GlobalSecondaryIndexes:
        - IndexName: listed
          KeySchema: [{AttributeName: listed_id, KeyType: HASH}]
          Projection: {ProjectionType: ALL}
      TimeToLiveSpecification: {AttributeName: expires_at, Enabled: true}
      SSESpecification: {SSEEnabled: true}
      # A backup keeps held text too, so it is short.
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true, RecoveryPeriodInDays: 1}

  ReviewBucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration: [{ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}}]
      PublicAccessBlockConfiguration: {BlockPublicAcls: true, BlockPublicPolicy: true, IgnorePublicAcls: true, RestrictPublicBuckets: true}
      OwnershipControls:
        Rules: [{ObjectOwnership: BucketOwnerEnforced}]
      LifecycleConfiguration:
        Rules: [{Status: Enabled, ExpirationInDays: 8}] # a day after the review expires

  ReviewBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: !Ref ReviewBucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt ReviewBucket.Arn, !Sub "${ReviewBucket.Arn}/*"]
            Condition: {Bool: {"aws:SecureTransport": "false"}}

  ReviewQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 604800
      RedrivePolicy: {deadLetterTargetArn: !GetAtt ReviewDeadLetters.Arn, maxReceiveCount: 5}

  ReviewDeadLetters:
    Type: AWS::SQS::Queue
    Metadata:
      cfn-lint: {config: {ignore_checks: [ES6000]}} # the rule does not see that this is the dead-letter queue
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600

  ReviewQueuePolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref ReviewQueue]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: sqs:*
            Resource: !GetAtt ReviewQueue.Arn
            Condition: {Bool: {"aws:SecureTransport": "false"}}

  ReviewDeadLettersPolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref ReviewDeadLetters]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: sqs:*
            Resource: !GetAtt ReviewDeadLetters.Arn
            Condition: {Bool: {"aws:SecureTransport": "false"}}

  MaskKey:
    Type: AWS::SecretsManager::Secret
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      Description: Seals mask maps and keys hashes. A new value makes the earlier maps unreadable
      GenerateSecretString: {PasswordLength: 48, ExcludePunctuation: true}

  StreamKey:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: Seals the state of /v1/stream
      GenerateSecretString: {PasswordLength: 48, ExcludePunctuation: true}

  ReviewKey:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: Opens the review routes, so that a caller cannot approve its own content
      GenerateSecretString: {PasswordLength: 48, ExcludePunctuation: true}

  ### Policies for you to attach

  CallerPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Calls Handrail's orchestrator and HTTP API
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: lambda:InvokeFunction
            Resource: !Sub ${OrchestratorFunction.Arn}:* # every alias
          - Effect: Allow
            Action: lambda:InvokeFunctionUrl
            Resource: !Ref ApiFunction.Alias
          - Effect: Allow
            Action: lambda:InvokeFunction
            Resource: !Ref ApiFunction.Alias
            Condition: {Bool: {"lambda:InvokedViaFunctionUrl": "true"}}

  ReviewerPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Reads and decides Handrail's reviews
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: ["dynamodb:GetItem", "dynamodb:PutItem"]
            Resource: !GetAtt StateTable.Arn
            Condition: {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["review#*", "content#*"]}}
          - Effect: Allow
            Action: dynamodb:Scan
            Resource: !Sub ${StateTable.Arn}/index/listed
          - Effect: Allow
            Action: s3:GetObject
            Resource: !Sub ${ReviewBucket.Arn}/reviews/*
          - Effect: Allow
            Action: states:SendTaskSuccess
            Resource: "*"

  ### Step Functions

  WorkflowLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /aws/vendedlogs/states/handrail-${Stage}
      RetentionInDays: !Ref LogRetentionDays

  # Step Functions needs these, on every resource, to set up its log delivery.
  WorkflowLoggingPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action:
              - logs:CreateLogDelivery
              - logs:GetLogDelivery
              - logs:UpdateLogDelivery
              - logs:DeleteLogDelivery
              - logs:ListLogDeliveries
              - logs:PutResourcePolicy
              - logs:DescribeResourcePolicies
              - logs:DescribeLogGroups
            Resource: "*"

  # An express workflow keeps no history, which would hold the content.
  ChainMachine:
    Type: AWS::Serverless::StateMachine
    Properties:
      Name: !Sub handrail-${Stage}-chain
      Type: EXPRESS
      DefinitionUri: infra/chain.asl.json
      DefinitionSubstitutions: {Orchestrator: !GetAtt OrchestratorFunction.Arn}
      Tracing: {Enabled: true}
      Logging: {Level: ERROR, IncludeExecutionData: false, Destinations: [{CloudWatchLogsLogGroup: {LogGroupArn: !GetAtt WorkflowLogs.Arn}}]}
      Policies:
        - !Ref WorkflowLoggingPolicy
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: lambda:InvokeFunction
              Resource: [!Ref SecretsRedactAlias, !Ref PiiScanAlias, !Ref PromptInjectionAlias, !Ref BedrockModerationAlias]

  ParallelMachine:
    Type: AWS::Serverless::StateMachine
    Properties:
      Name: !Sub handrail-${Stage}-parallel
      Type: EXPRESS
      DefinitionUri: infra/parallel.asl.json
      DefinitionSubstitutions: {Orchestrator: !GetAtt OrchestratorFunction.Arn}
      Tracing: {Enabled: true}
      Logging: {Level: ERROR, IncludeExecutionData: false, Destinations: [{CloudWatchLogsLogGroup: {LogGroupArn: !GetAtt WorkflowLogs.Arn}}]}
      Policies:
        - !Ref WorkflowLoggingPolicy
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: lambda:InvokeFunction
              Resource: [!Ref SecretsRedactAlias, !Ref PiiScanLiteAlias, !Ref PromptInjectionAlias, !Ref HarmfulInstructionsAlias, !Ref BedrockModerationAlias]

  ReviewMachine:
    Type: AWS::Serverless::StateMachine
    Properties:
      Name: !Sub handrail-${Stage}-review
      Type: STANDARD
      DefinitionUri: infra/review.asl.json
      DefinitionSubstitutions: {Orchestrator: !GetAtt OrchestratorFunction.Arn}
      Tracing: {Enabled: true}
      Logging: {Level: ERROR, IncludeExecutionData: false, Destinations: [{CloudWatchLogsLogGroup: {LogGroupArn: !GetAtt WorkflowLogs.Arn}}]}
      Policies:
        - !Ref WorkflowLoggingPolicy
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: lambda:InvokeFunction
              Resource: !Ref OrchestratorFunction.Alias

  ScanMachine:
    Type: AWS::Serverless::StateMachine
    Condition: HasScanBucket
    Properties:
      Name: !Sub handrail-${Stage}-scan
      Type: STANDARD
      DefinitionUri: infra/scan.asl.json
      DefinitionSubstitutions: {Orchestrator: !GetAtt OrchestratorFunction.Arn, Bucket: !Ref ScanBucket}
      Tracing: {Enabled: true}
      Logging: {Level: ERROR, IncludeExecutionData: false, Destinations: [{CloudWatchLogsLogGroup: {LogGroupArn: !GetAtt WorkflowLogs.Arn}}]}
      Policies:
        - !Ref WorkflowLoggingPolicy
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: lambda:InvokeFunction
              Resource: !Ref OrchestratorFunction.Alias
            - Effect: Allow
              Action: states:StartExecution
              Resource: !Sub arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:stateMachine:handrail-${Stage}-scan
            - Effect: Allow
              Action: ["states:DescribeExecution", "states:StopExecution"]
              Resource:
                - !Sub arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:execution:handrail-${Stage}-scan:*
                - !Sub arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:execution:handrail-${Stage}-scan/*
                - !Sub arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:express:handrail-${Stage}-scan/*
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub arn:${AWS::Partition}:s3:::${ScanBucket}/handrail/input/*
            - Effect: Allow
              Action: ["s3:PutObject", "s3:GetObject", "s3:ListMultipartUploadParts", "s3:AbortMultipartUpload"]
              Resource: !Sub arn:${AWS::Partition}:s3:::${ScanBucket}/handrail/results/*

  Monitoring:
    Type: AWS::Serverless::Application
    Properties:
      Location: infra/monitoring.yaml
      Parameters:
        Stack: !Ref AWS::StackName
        Prefix: !Sub handrail-${Stage}
        DeadLetterQueue: !GetAtt ReviewDeadLetters.QueueName
        AlarmTopicArn: !Ref AlarmTopicArn

Outputs:
  OrchestratorArn:
    Description: Runs an agent's plan
    Value: !Ref OrchestratorFunction.Alias
  ApiUrl:
    Condition: HasApiUrl
    Description: The HTTP API. It takes the API key if there is one, and otherwise SigV4 for the service lambda
    Value: !GetAtt ApiUrl.FunctionUrl
  CallerPolicyArn:
    Description: Attach it to the roles of your agents
    Value: !Ref CallerPolicy
  ReviewerPolicyArn:
    Description: Attach it to whoever runs handrail review
    Value: !Ref ReviewerPolicy
  StateTable:
    Description: HANDRAIL_TABLE, for handrail review
    Value: !Ref StateTable
  ReviewBucket:
    Description: HANDRAIL_REVIEW_BUCKET, for handrail review
    Value: !Ref ReviewBucket
  ReviewQueueUrl:
    Description: Gets a notice of each review
    Value: !Ref ReviewQueue
  ReviewKeySecretArn:
    Description: The key to the HTTP API's review routes
    Value: !Ref ReviewKey
  ChainMachineArn:
    Description: Runs guardrails in turn
    Value: !Ref ChainMachine
  ParallelMachineArn:
    Description: Runs guardrails at once
    Value: !Ref ParallelMachine
  ReviewMachineArn:
    Description: Runs a plan, and waits for a reviewer if it escalates
    Value: !Ref ReviewMachine
  ScanMachineArn:
    Condition: HasScanBucket
    Description: Runs a plan on each line of a data set
    Value: !Ref ScanMachine

  # `handrail export` writes a definition for each of these.
  AzureModerationArn: {Value: !Ref AzureModerationAlias}
  AzurePromptShieldArn: {Value: !Ref AzurePromptShieldAlias}
  BedrockGroundingArn: {Value: !Ref BedrockGroundingAlias}
  BedrockModerationArn: {Value: !Ref BedrockModerationAlias}
  ContentModerationArn: {Value: !Ref ContentModerationAlias}
  DisclaimerArn: {Value: !Ref DisclaimerAlias}
  GoogleModerationArn: {Value: !Ref GoogleModerationAlias}
  HarmfulInstructionsArn: {Value: !Ref HarmfulInstructionsAlias}
  IndirectInjectionScanArn: {Value: !Ref IndirectInjectionScanAlias}
  JudgeModerationArn: {Value: !Ref JudgeModerationAlias}
  LakeraGuardArn: {Value: !Ref LakeraGuardAlias}
  LanguageDetectArn: {Value: !Ref LanguageDetectAlias}
  OpenAIModerationArn: {Value: !Ref OpenAIModerationAlias}
  PiiDetectArn: {Value: !Ref PiiDetectAlias}
  PiiMaskAgentArn: {Value: !Ref PiiMaskAgentAlias}
  PiiMaskCodeArn: {Value: !Ref PiiMaskCodeAlias}
  PlantedPassagesArn: {Value: !Ref PlantedPassagesAlias}
  PlantedPassagesCodeArn: {Value: !Ref PlantedPassagesCodeAlias}
  PiiRedactArn: {Value: !Ref PiiRedactAlias}
  PiiRestoreArn: {Value: !Ref PiiRestoreAlias}
  PiiScanArn: {Value: !Ref PiiScanAlias}
  PiiScanLiteArn: {Value: !Ref PiiScanLiteAlias}
  ProfanityWordsArn: {Value: !Ref ProfanityWordsAlias}
  PromptInjectionArn: {Value: !Ref PromptInjectionAlias}
  SecretsDetectArn: {Value: !Ref SecretsDetectAlias}
  SecretsMaskCodeArn: {Value: !Ref SecretsMaskCodeAlias}
  SecretsRedactArn: {Value: !Ref SecretsRedactAlias}
  SentimentArn: {Value: !Ref SentimentAlias}
  TokenBudgetArn: {Value: !Ref TokenBudgetAlias}
  TopicClassifyArn: {Value: !Ref TopicClassifyAlias}
  ToxicityLiteArn: {Value: !Ref ToxicityLiteAlias}
