package acceptance

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"handrail/internal/testenv"
)

// eachPage runs test on every page of the manual.
func eachPage(t *testing.T, test func(t *testing.T, path, text string)) {
	root := testenv.Root(t)
	for _, pattern := range []string{"*.md", "docs/*.md", "*/README.md"} {
		paths, _ := fs.Glob(os.DirFS(root), pattern)
		for _, path := range paths {
			text, err := os.ReadFile(filepath.Join(root, path))
			if err != nil {
				t.Fatal(err)
			}
			t.Run(path, func(t *testing.T) { test(t, filepath.Join(root, path), string(text)) })
		}
	}
}

func blocks(text, language string) (found []string) {
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(text, -1) {
		found = append(found, strings.ReplaceAll(match[1], "\\\n", ""))
	}
	return found
}

// shell runs a command in dir with the built CLI on the path.
func shell(t *testing.T, dir, command string, env ...string) (string, error) {
	t.Helper()
	path := "PATH=" + filepath.Dir(testenv.Tool(t, "bin/handrail")) + string(os.PathListSeparator) + os.Getenv("PATH")
	cmd := testenv.Command("bash", []string{"-c", command}, append(env, path)...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	return string(out), err
}

// A console block is a transcript: each "$ " line must print the lines below it, where "…" stands for anything.
func TestTranscripts(t *testing.T) {
	eachPage(t, func(t *testing.T, _, text string) {
		dir := t.TempDir()
		for _, folder := range []string{"examples", "events"} {
			if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(filepath.Join(testenv.Root(t), folder))); err != nil {
				t.Fatal(err)
			}
		}
		for _, block := range blocks(text, "console") {
			for _, exchange := range strings.Split("\n"+block, "\n$ ")[1:] {
				command, want, _ := strings.Cut(exchange, "\n")
				got, err := shell(t, dir, strings.TrimPrefix(command, "bin/"))
				pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.Join(strings.Fields(want), " ")), "…", ".*")
				if want == "" && err != nil || want != "" && !regexp.MustCompile("^"+pattern+"$").MatchString(strings.Join(strings.Fields(got), " ")) {
					t.Errorf("$ %s\n%v\n got %s\nwant %s", command, err, got, want)
				}
			}
		}
	})
}

// Other commands need an account or run until stopped, so only their names and flags are tried.
func TestOtherCommandsExist(t *testing.T) {
	command := regexp.MustCompile(`(?m)(?:^|\| |=\S+ |&& )(handrail [^|#<>&\n]*|make [a-z-]+)`)
	eachPage(t, func(t *testing.T, _, text string) {
		for _, match := range command.FindAllStringSubmatch(strings.Join(blocks(text, "sh"), ""), -1) {
			dryRun := match[1] + " --help"
			if strings.HasPrefix(match[1], "make") {
				dryRun = match[1] + " -n"
			}
			if out, err := shell(t, testenv.Root(t), dryRun); err != nil {
				t.Errorf("%s: %v\n%s", match[1], err, out)
			}
		}
	})
}

func TestLinksLeadSomewhere(t *testing.T) {
	link, heading := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile(`(?m)^#+ (.*)`)
	dropped := regexp.MustCompile(`[^\w -]`)
	eachPage(t, func(t *testing.T, path, text string) {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			target := path
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(path), match[1])
			}
			_, err := os.Stat(target)
			page, _ := os.ReadFile(target) // a folder has no headings
			named := func(h []string) bool {
				return strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == match[2]
			}
			if err != nil || match[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(string(page), -1), named) {
				t.Errorf("broken link %s", match[0])
			}
		}
	})
}

func TestGoExamplesCompile(t *testing.T) {
	eachPage(t, func(t *testing.T, _, text string) {
		for _, block := range blocks(text, "go") {
			path := filepath.Join(t.TempDir(), "example.go")
			if err := os.WriteFile(path, []byte(block), 0o600); err != nil {
				t.Fatal(err)
			}
			build := exec.Command("go", "build", "-trimpath", path)
			build.Dir = testenv.Root(t)
			if out, err := build.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		}
	})
}
