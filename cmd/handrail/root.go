package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"

	"github.com/spf13/cobra"

	"handrail/shared/source"
)

// version is set by the linker; see the Makefile.
var version string

// The exit statuses. Scripts depend on them.
const (
	exitOK     = 0
	exitHalted = 1
	exitUsage  = 2
)

// errHalted ends a command that has printed its answer, and the answer is no.
var errHalted = errors.New("halted")

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr}
	root := a.rootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	err := root.ExecuteContext(ctx)
	switch diagnostics, failsLint := errors.AsType[source.Diagnostics](err); {
	case err == nil:
		return exitOK
	case errors.Is(err, errHalted):
		return exitHalted
	case failsLint:
		fmt.Fprintf(stderr, "%v\nhandrail: the project does not load until these errors are fixed\n", diagnostics)
	default:
		fmt.Fprintf(stderr, "handrail: %v\n", err)
	}
	return exitUsage
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "handrail",
		Short: "Check what goes in and out of LLM agents",
		Long: "Handrail checks text for personal data, secrets, prompt injection and harm.\n\n" +
			"Exit status: 0 allowed or clean; 1 halted, or lint errors; 2 wrong usage, input or configuration.",
		Example:       `  handrail check "Write to ana@example.com"`,
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetVersionTemplate("handrail {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	flags := root.PersistentFlags()
	flags.StringVar(&a.dir, "dir", ".", "the project `folder`")
	flags.BoolVar(&a.json, "json", false, "print JSON, even on a terminal")
	flags.BoolVar(&a.pretty, "pretty", false, "print for people, even when piped")
	flags.BoolVar(&a.local, "local", false, "run Handrail's own functions in process, in place of their ARNs")
	root.MarkFlagsMutuallyExclusive("json", "pretty")
	cobra.CheckErr(root.MarkPersistentFlagDirname("dir"))

	root.AddCommand(
		a.checkCommand(),
		a.invokeCommand(),
		a.lintCommand(),
		a.initCommand(),
		a.listCommand(),
		a.explainCommand(),
		a.exportCommand(),
		a.evalCommand(),
		a.replayCommand(),
		a.testCommand(),
		a.policyCommand(),
		a.reviewCommand(),
		a.doctorCommand(),
		a.serveCommand(),
	)
	return root
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "(devel)" && info.Main.Version != "" {
		return info.Main.Version
	}
	return "dev"
}
