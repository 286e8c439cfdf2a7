package handrail_test

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// listed returns, for each package that matches a pattern, the paths in one of its fields.
func listed(t *testing.T, field string, patterns ...string) map[string][]string {
	t.Helper()
	args := append([]string{"list", "-f", `{{.ImportPath}} {{join .` + field + ` " "}}`}, patterns...)
	out, err := exec.CommandContext(t.Context(), "go", args...).Output()
	if err != nil {
		t.Fatal(err)
	}
	packages := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		packages[paths[0]] = paths[1:]
		// The test cache cannot see what `go list` read, so it would outlive a new import.
		if _, err := os.ReadDir("." + strings.TrimPrefix(paths[0], "handrail")); err != nil {
			t.Fatal(err)
		}
	}
	return packages
}

func under(path, folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") }

// layers maps each folder in the manual's table of packages to its row, from 1 at the top.
func layers(t *testing.T) map[string]int {
	t.Helper()
	page, err := os.ReadFile("docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## Packages")
	section, _, _ = strings.Cut(section, "\n## ")
	rows := map[string]int{}
	for i, row := range regexp.MustCompile("(?m)^\\| `(.+?)` \\|").FindAllStringSubmatch(section, -1) {
		for folder := range strings.SplitSeq(row[1], "`, `") {
			rows["handrail/"+strings.TrimSuffix(folder, "/*")] = i + 1
		}
	}
	return rows
}

func TestImportsRunDownTheTable(t *testing.T) {
	rows := layers(t)
	rowOf := func(path string) int {
		for folder, row := range rows {
			if under(path, folder) {
				return row
			}
		}
		t.Errorf("%s has no row in docs/architecture.md", path)
		return 0
	}
	for path, imports := range listed(t, "Imports", "./cmd/...", "./functions/...", "./internal/export", "./internal/dialect/...", "./internal/conversation/...", "./internal/stream", "./internal/replay",
		"./normalize/...", "./shared/...") {
		row := rowOf(path)
		for _, imported := range imports {
			if strings.HasPrefix(imported, "handrail/") && rowOf(imported) < row {
				t.Errorf("%s imports %s, which is above it", path, imported)
			}
		}
	}
}

func TestPackagesLinkOnlyWhatTheyNeed(t *testing.T) {
	heavy := []string{"github.com/aws/aws-sdk-go-v2", "github.com/aws/aws-xray-sdk-go", "github.com/google/cel-go",
		"handrail/shared/internal/document", "archive/zip", "golang.org/x/image"}
	for pattern, forbidden := range map[string][]string{
		"./shared/guardrail":   {"handrail/shared", "handrail/normalize"},
		"./internal/jsontree":  {"handrail"},
		"./normalize":          {"handrail", "net"},
		"./shared/engine":      {"handrail/shared/detect", "handrail/shared/provider", "handrail/shared/transport"},
		"./functions/pii":      heavy,
		"./functions/regex":    heavy,
		"./functions/classify": heavy,
	} {
		for path, linked := range listed(t, "Deps", pattern) {
			for _, folder := range forbidden {
				for _, dependency := range linked {
					if under(dependency, folder) {
						t.Errorf("%s links %s", path, dependency)
					}
				}
			}
		}
	}
}
