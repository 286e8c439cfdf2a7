package secrets

import (
	"strings"

	"handrail/internal/ascii"
)

// markedKeys lists the keys whose mark is not at their start. Each function returns the end of the key
// at start, or 0. The samples are as in [vendor].
var markedKeys = [...]struct {
	kind         string
	end          func(text string, start int) int
	sample, miss string
}{
	{"TELEGRAM_BOT_TOKEN", telegramEnd, "{d10}:AA{a33}", "{d10}:{h35}"},
	{"AZURE_CLIENT_SECRET", azureSecretEnd, "abc8Q~{a34}", "abc8Q~{a16}"},
	{"AZURE_KEY", azureKeyEnd, "{a52}JQQJ99{a26}", "{a84}"},
	{"DISCORD_BOT_TOKEN", discordEnd, "M{a23}.{a6}.{a38}", "M{a23}.{a12}.{a38}"},
	{"TERRAFORM_TOKEN", terraformEnd, "{a14}.atlasv1.{a67}", "{a14}.atlasv1.token"},
	{"MAILCHIMP_KEY", mailchimpEnd, "{h32}-us14", "{h32}-user"},
	{"MAXMIND_KEY", maxMindEnd, "{a6}_{a29}_mmk", "{a6}_{a29}_map"},
	{"SALESFORCE_TOKEN", salesforceEnd, "00D{a12}!AQ{a94}", "00D{a12}/{a24}"},
}

// partEnd returns the end of the part at start if its length is in range, else 0.
func partEnd(text string, start int, body alphabet, shortest, longest int) int {
	end := ascii.Skip(text[:min(len(text), start+longest+1)], start, body.has)
	if end-start < shortest || end-start > longest {
		return 0
	}
	return end
}

// telegramEnd matches a bot's number, a colon and its key.
func telegramEnd(text string, start int) int {
	if strings.HasPrefix(text[start:], "bot") {
		start += len("bot")
	}
	colon := ascii.SkipDigits(text, start)
	if colon-start < 8 || !strings.HasPrefix(text[colon:], ":AA") {
		return 0
	}
	return partEnd(text, colon+1, urlSafe, 34, 36)
}

// azureSecretEnd matches an Entra ID client secret, marked by "Q~" at its fifth byte.
func azureSecretEnd(text string, start int) int {
	if text[start+4:start+6] != "Q~" || !ascii.IsDigit(text[start+3]) {
		return 0
	}
	return partEnd(text, start, "-_.~", 37, 41)
}

// discordEnd matches a bot's number in base64, a time and a signature.
func discordEnd(text string, start int) int {
	if text[start] < 'M' || text[start] > 'O' {
		return 0
	}
	id := partEnd(text, start, alnum, 24, 26)
	if id == 0 || ascii.At(text, id) != '.' || partEnd(text, id+1, urlSafe, 6, 6) == 0 || ascii.At(text, id+7) != '.' {
		return 0
	}
	if end := partEnd(text, id+8, urlSafe, 27, 40); end > 0 && looksRandom(text[id+8:end]) {
		return end
	}
	return 0
}

// azureKeyEnd matches the keys that Microsoft marks with JQQJ99 after 52 characters.
func azureKeyEnd(text string, start int) int {
	const markAt = 52
	if len(text)-start < markAt || !strings.HasPrefix(text[start+markAt:], "JQQJ99") {
		return 0
	}
	return partEnd(text, start, "+/=", 84, 88)
}

func terraformEnd(text string, start int) int {
	const mark = ".atlasv1."
	if id := start + 14; strings.HasPrefix(text[id:], mark) {
		return partEnd(text, id+len(mark), urlSafe, 60, 90)
	}
	return 0
}

// mailchimpEnd matches 32 hex digits and a data centre, such as -us14.
func mailchimpEnd(text string, start int) int {
	centre := start + 32 + len("-us")
	if ascii.At(text, start+32) != '-' || !strings.HasPrefix(text[start+32:], "-us") ||
		!isHex32(text[start:start+32]) ||
		!ascii.IsDigit(ascii.At(text, centre)) {
		return 0
	}
	return partEnd(text, centre, alnum, 1, 2)
}

func maxMindEnd(text string, start int) int {
	if text[start+6] != '_' || partEnd(text, start+7, alnum, 29, 29) == 0 ||
		!strings.HasPrefix(text[start+36:], "_mmk") {
		return 0
	}
	return start + 40
}

// salesforceEnd matches an organisation's id, an exclamation mark and a session.
func salesforceEnd(text string, start int) int {
	if text[start+15] != '!' || !strings.HasPrefix(text[start:], "00D") {
		return 0
	}
	return partEnd(text, start+16, "._", 60, 200)
}
