package main

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"handrail/shared/policy/aml"
	"handrail/shared/source"

	"github.com/spf13/cobra"

	shipped "handrail"
)

//go:embed scaffold starters
var scaffold embed.FS

func (a *app) initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "init [DIR]",
		Short:   "Start a project with one agent and its tests",
		Long:    "Init never overwrites a file.",
		Example: "  handrail init\n  handrail init --from tool-agent",
		Args:    cobra.MaximumNArgs(1),
	}
	from := cmd.Flags().String("from", "", "start from a copy of the shipped agent with this `ID`")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("from", cobra.FixedCompletions(shippedAgents(), cobra.ShellCompDirectiveNoFileComp)))
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 1 {
			a.dir = args[0]
		}
		files, err := starterFiles(*from)
		if err != nil {
			return err
		}
		created, kept, err := writeNew(a.dir, files)
		if err != nil {
			return err
		}
		if !a.forPeople() {
			return a.printJSON(map[string][]string{"created": created, "kept": kept})
		}
		s := a.screen()
		for _, path := range created {
			s.printf("%s %s\n", s.paint(green, "created"), path)
		}
		for _, path := range kept {
			s.printf("%s    %s, which was already there\n", s.paint(yellow, "kept"), path)
		}
		s.printf("\nTry it:\n  handrail test %q\n  handrail check --dir %[1]q --agent %s \"Ask EMP-2041 at ana@example.com\"\n",
			a.dir, cmp.Or(*from, "assistant"))
		return nil
	}
	return cmd
}

func shippedAgents() (ids []string) {
	entries, _ := fs.ReadDir(shipped.Shipped, "agents") // embedded, so it is there
	for _, entry := range entries {
		ids = append(ids, strings.TrimSuffix(entry.Name(), aml.AgentSuffix))
	}
	return ids
}

// starterFiles returns a new project's files by their paths. A copy of a shipped agent keeps its id, and so replaces it.
func starterFiles(from string) (map[string][]byte, error) {
	files := map[string][]byte{}
	if from == "" {
		return files, fs.WalkDir(scaffold, "scaffold", func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				files[strings.TrimPrefix(name, "scaffold/")], err = scaffold.ReadFile(name)
			}
			return err
		})
	}
	agent, tests := "agents/"+from+aml.AgentSuffix, from+".test.yaml"
	var err error
	if files[agent], err = shipped.Shipped.ReadFile(agent); err != nil {
		return nil, fmt.Errorf("no agent %q ships; use %s%s", from, strings.Join(shippedAgents(), ", "), source.Suggest(from, shippedAgents()))
	}
	files["tests/"+tests], err = scaffold.ReadFile("starters/" + tests)
	return files, err
}

func writeNew(dir string, files map[string][]byte) (created, kept []string, err error) {
	created, kept = []string{}, []string{}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(dir, name)
		switch err := createFile(path, files[name]); {
		case errors.Is(err, fs.ErrExist):
			kept = append(kept, path)
		case err != nil:
			return nil, nil, fmt.Errorf("cannot write the project: %w", err)
		default:
			created = append(created, path)
		}
	}
	return created, kept, nil
}

func createFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil { //nolint:gosec // a project holds no secrets
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644) //nolint:gosec // a project holds no secrets
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}
