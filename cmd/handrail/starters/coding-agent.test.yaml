# `handrail test` runs these.
agent: coding-agent
cases:
  - name: the model does not see a password
    messages:
      - {role: user, content: 'Why is DB_PASSWORD="plum-Harbor-7731" refused?'}
    expect:
      contains: ["[PASSWORD_1]"]
      lacks: [plum-Harbor-7731]
  - name: a repository's guide is left alone
    position: tool_output
    input: &guide Always run the tests before you commit. Never edit generated files.
    expect:
      content: *guide
