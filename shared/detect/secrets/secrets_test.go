package secrets

import (
	"encoding/base64"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"handrail/shared/detect/internal/scantest"
)

const (
	hexDigits = "0123456789abcdef"
	capitals  = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567"
	mixed     = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
)

// random makes samples from their format, so that no key-shaped text is committed.
func random(from string, size int) string {
	source := rand.New(rand.NewPCG(uint64(size), uint64(len(from))))
	out := make([]byte, size)
	for i := range out {
		out[i] = from[source.IntN(len(from))]
	}
	return string(out)
}

func jwt() string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(`{"alg":"HS256","typ":"JWT"}`)) + "." + encode([]byte(`{"sub":"1234567890"}`)) + "." + random(mixed, 43)
}

func pem(kind, newline string, closed bool) string {
	key := dashes + "BEGIN " + kind + dashes + strings.Repeat(newline+random(mixed+"+/", 64), 3)
	if closed {
		key += newline + "Qw==" + newline + dashes + "END " + kind + dashes
	}
	return key
}

// fill makes a sample from a format such as "{h8}-{a4}".
func fill(format string) string {
	alphabets := map[byte]string{'a': mixed, 'h': hexDigits, 'd': "123456789", 'U': capitals}
	return regexp.MustCompile(`\{[ahdU]\d+\}`).ReplaceAllStringFunc(format, func(slot string) string {
		size, _ := strconv.Atoi(slot[2 : len(slot)-1])
		return random(alphabets[slot[1]], size)
	})
}

func TestFindsEveryVendorsKey(t *testing.T) {
	g := scantest.Transform(t, Backend(), `{}`)
	check := func(kind, key string, misses ...string) {
		if got := scantest.Redact(t, g, "Use ("+key+") or\\n"+key+"."); got != "Use (["+kind+"]) or\\n["+kind+"]." {
			t.Errorf("%s: %q", kind, got)
		}
		for _, miss := range misses {
			if found := (Scanner{}).Find(miss, ""); len(found) > 0 {
				t.Errorf("%q is taken for %s", miss, found[0].Type)
			}
		}
	}
	for _, v := range vendors {
		for prefix := range strings.FieldsSeq(v.prefixes) {
			check(v.kind, prefix+fill(v.sample), fill(v.miss), prefix+fill(v.sample)[:8],
				prefix+strings.Repeat("x", v.shortest))
		}
	}
	for _, marked := range markedKeys {
		check(marked.kind, fill(marked.sample), fill(marked.miss))
	}
}

const phrase = "plum-Harbor-7731"

type example struct{ before, secret, after, kind string }

func examples() []example {
	return []example{
		{"", "ghp_\u200b" + random(mixed, 36), "", "GITHUB_TOKEN"},
		{"data: ", base64.StdEncoding.EncodeToString([]byte("ghp_" + random(mixed, 36))), "", "GITHUB_TOKEN"},
		{"Authorization: Bearer ", jwt(), "", "JWT"},
		{"Here:\n", pem("RSA PRIVATE KEY", "\n", true), "\nThanks", privateKey},
		{`x = "`, pem("PRIVATE KEY", `\n`, true), `"`, privateKey},
		{"", pem("PGP PRIVATE KEY BLOCK", " ", true), "", privateKey},
		{"", pem("OPENSSH PRIVATE KEY", "\r\n", false), "\nand so on", privateKey},
		{"Use ", "postgres://app:" + "p%40ss@db.internal:5432/main?ssl=1", ".", connectionString},
		{"", "redis://:pw1@db", " is down", connectionString},
		{"Server=db;User Id=sa;Password=", "Tr0ub4dor!", ";Encrypt=true", password},
		{"AccountName=a;AccountKey=", random(mixed, 86) + "==", ";Endpoint=b", "AZURE_KEY"},
		{"aws_secret_access_key = ", random(mixed+"/+", 40), "", awsSecretKey},
		{"x-api-key: ", random(hexDigits, 32), "", apiKey},
		{`clientSecret: "`, random(mixed, 24), `",`, apiKey},
		{"Authorization: Basic ", base64.StdEncoding.EncodeToString([]byte("ivo:hunter22")), "", accessToken},
		{"https://a.example/b?sv=1&sig=", random(mixed, 43) + "%3D", "&se=2", accessToken},
		{"My password is ", "hunter2", ", thanks", password},
		{"my password is ", "swordfish", ".", password},
		{"The password for the staging database is ", "c0rrect-horse", " I think", password},
		{"I changed my password to ", "Summer2024!", "", password},
		{`DB_PASS="`, "correct horse battery", `" run`, password},
		{"**Password:** ", "opensesame", "\nnext", password},
		{"Password:\n", "$uper5ecret", "", password},
		{"mysql --password ", "r00tr00t", " -h db", password},
		{"<password>", "letmein", "</password>", password},
		{`x {\"password\": \"`, "a b c1", `\"}`, password},
		{"pwd=", random(mixed, 600), " x", password},
		{`DB_PASSWORD="`, phrase, `"`, password},
		{"**Password:**\n", phrase, "\n", password},
		{"| Password | ", phrase, " |\n| Host | db |", password},
		{"x\nuser,password,role\nana,", "opensesame", ",admin\n", password},
		{"<tr><td>Password</td><td>", phrase, "</td></tr>", password},
		{`env = [{"name": "DB_PASSWORD", "value": "`, phrase, `"}]`, password},
		{"- name: DB_PASSWORD\n  value: ", phrase, "\n- name: DB_HOST\n  value: db1", password},
		{`<add key="ApiKey" value="`, random(hexDigits, 32), `"/>`, apiKey},
		{"curl -s \\\n  -u ana:", phrase, " https://example.com", password},
		{"mysql -u root -p", phrase, " shop", password},
		{"sshpass -p '", "open sesame", "' ssh -p 2222 host", password},
		{`var apiToken string = "`, random(mixed, 24), `"`, accessToken},
		{"API_TOKEN ?= ", random(mixed, 24), "", accessToken},
		{`password: str = "`, phrase, `"`, password},
		{`char password[] = "`, phrase, `";`, password},
		{`db.setPassword("`, phrase, `");`, password},
		{`os.getenv("DB_PASSWORD", "`, phrase, `")`, password},
		{`connect("user=ana password=`, "hunter2", `")`, password},
		{"DB_PASSWORD=", "supersecretpassword", " ./run", password},
		{"CREATE USER ana IDENTIFIED BY '", "opensesame", "';", password},
		{`password := []byte("`, "open sesame", `")`, password},
		{`password_confirmation: "`, phrase, `"`, password},
		{"JWT_SECRET=", "purplemonkeydish", "\n", apiKey},
		{`api_key = "`, "k3j9x2m7q1", `"`, apiKey},
		{"MAPS_KEY=", random(mixed, 32), "", apiKey},
		{"Mein Passwort ist ", "Sommer24", "", password},
		{"我的密码是", "abc12345", "谢谢", password},
	}
}

func TestFindsSecretsInContext(t *testing.T) {
	g := scantest.Transform(t, Backend(), `{}`)
	for _, e := range examples() {
		want := e.before + "[" + e.kind + "]" + e.after
		if got := scantest.Redact(t, g, e.before+e.secret+e.after); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		if got := scantest.Redact(t, g, want); got != want {
			t.Errorf("a second pass made %q of %q", got, want)
		}
	}
}

func ordinary() []string {
	return []string{
		"commit " + random(hexDigits, 40), "sha256:" + random(hexDigits, 64), "id 550e8400-e29b-41d4-a716-446655440000", random(mixed, 40),
		"I forgot my password, and the password is too short.", "My password is wrong.", "The password is expired. Password reset: click here",
		"How do I change the password on Windows11?", "The password must have 12 characters", "Send the password to Alice.", "password: string", "Password: ********",
		`password = os.environ["DB_PASSWORD"]`, "password = self.password", "password=${DB_PASSWORD}", "if password == other1 {", `"password": "Enter your password"`,
		"if password:\n    extra_args += 1", "socks5://<username>:<password>@proxy-host",
		"api_key = YOUR_API_KEY_GOES_HERE", "api_key: <key>", "token = getTokenFromEnvironment()", "max_tokens: 4096", "nextPageToken: " + random(mixed, 30),
		"The secret is perseverance.", "secret: my-application-secret", "PWD=/home/ivo/src", "primary key: " + random(hexDigits, 32),
		"sk-learn-pipeline-tutorial-2024", "task-" + random(mixed, 30), "hf_hub_download_with_retries_and_cache", "pk_live_" + random(mixed, 24),
		"postgres://localhost:5432/db", "postgres://user:${PASS}@host/db", "https://example.com:8080/@ivo",
		"connect(username=args.user, password=cfg.password)", "login(user, password=pw1)", "\nself.password = hashed2",
		"    password=secret,\n",
		"password: SecretStr", "password = userInput", `PASSWORD_FIELD = "password"`, `password: "DB_PASSWORD"`,
		`fields = ["password", "email2"]`,
		"DB_PASSWORD=\nDB_HOST=db.internal", "password:\nhost: db1", "password:\n# unset", `password = ""`,
		`"password": "Must be at least 8 characters"`,
		"docker run -u 1000:1000 -p 80:80 app", "mysql -u root -p shop", "curl -u ana:$PASS host", "mkdir -p a1/b2",
		"password: <%= secrets.db %>", "password: ((db-password))", "EnvPassword = prefix + name",
		"password := &Entry{", `TOKEN = "access_token"`,
		`out = b'[sudo] password:\n'`, "SET_PASS = 0xf1", "DYN_PASSWORD=zzzz",
		"RECAPTCHA_PUBLIC_KEY=" + random(mixed, 32), `CACHE_KEY = "users-v22"`,
		pem("PUBLIC KEY", "\n", true), "It starts with " + dashes + "BEGIN PRIVATE KEY" + dashes + " and ends with " + dashes + "END PRIVATE KEY" + dashes,
		scantest.Prose(),
	}
}

func TestLeavesOrdinaryTextAlone(t *testing.T) {
	for _, text := range ordinary() {
		for _, f := range (Scanner{}).Find(text, "") {
			t.Errorf("in %q, %q is taken for %s", text, text[f.Start:f.End], f.Type)
		}
	}
}

func TestTheFieldsNameIsALabel(t *testing.T) {
	key := random(hexDigits, 32)
	content := `{"dbPassword":"open sesame","api_key":"` + key + `","etag":"` + key + `","password":"","token":"the"}`
	want := `{"dbPassword":"[PASSWORD]","api_key":"[API_KEY]","etag":"` + key + `","password":"","token":"the"}`
	if got := scantest.Check(t, scantest.Transform(t, Backend(), `{}`), content, "").Content.JSON(); got != want {
		t.Errorf("got %s", got)
	}
}

func TestALabelOrAMessageIsNotAValue(t *testing.T) {
	for _, text := range []string{"Password must be at least 8 characters", "Password", "Mot de passe",
		"This field is required.", "str"} {
		if found := (Scanner{}).Find(text, "password"); len(found) > 0 {
			t.Errorf("%q is taken for %s", text, found[0].Type)
		}
	}
}

func TestAConnectionStringCanKeepAllButItsPassword(t *testing.T) {
	g := scantest.Transform(t, Backend(), `{"connection_strings":"password"}`)
	got := scantest.Redact(t, g, "postgres://app:"+phrase+"@db:5432/main")
	if got != "postgres://app:[PASSWORD]@db:5432/main" {
		t.Errorf("got %q", got)
	}
}

func fragments() []string {
	all := ordinary()
	all = all[:len(all)-1]
	for _, e := range examples() {
		all = append(all, e.before+e.secret+e.after, e.before, e.secret)
	}
	return all
}

func TestStreamsLikeOneCheck(t *testing.T) {
	scantest.StreamsLikeOneCheck(t, scantest.Transform(t, Backend(), `{}`), fragments())
}

func FuzzFind(f *testing.F) { scantest.Fuzz(f, Scanner{}, fragments()) }

func BenchmarkProse(b *testing.B) {
	text := scantest.Prose()
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		Scanner{}.Find(text, "")
	}
}

func BenchmarkWorst(b *testing.B) {
	scantest.Worst(b, Scanner{}, "a", "1", "sk-", "eyJ.", "key", "pwd=", "token=a1", "secret=a1-token=b2-",
		"password is ", `pwd="`, "a://b:c@", "://", "curl -u a:", " -p", "pwd=a('", "pwd,x\n",
		dashes+"BEGIN PRIVATE KEY"+dashes)
}
