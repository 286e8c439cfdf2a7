package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"handrail/shared/playground"
	"handrail/shared/project"
	"handrail/shared/secret"
	"handrail/shared/server"
	"handrail/shared/server/reload"
	"handrail/shared/telemetry"
)

const watchInterval = 200 * time.Millisecond

type serveOptions struct {
	server.Config
	addr          string
	monitor       bool
	probeInterval time.Duration
}

func (a *app) serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the HTTP API and the playground",
		Long: "Serve the HTTP API and the playground. The project is reloaded when its files change,\n" +
			"and the audit log goes to standard output.\n\n" +
			"Any address but a loopback one needs " + server.KeySetting + ".",
		Example: `  handrail serve
  handrail serve --agent tool-agent --upstream https://api.openai.com/v1
  curl localhost:8080/v1/check -d '{"content": "Write to ana@example.com"}'`,
		Args: cobra.NoArgs,
	}
	var o serveOptions
	flags := cmd.Flags()
	flags.StringVar(&o.addr, "addr", "127.0.0.1:8080", "the `HOST:PORT` to listen on")
	flags.StringVar(&o.Upstream, "upstream", "", "the OpenAI-compatible base `URL` behind the chat routes (default $HANDRAIL_UPSTREAM_URL)")
	flags.StringVar(&o.Agent, "agent", "", "the `ID` of the agent for requests that name none (default $HANDRAIL_AGENT, or \"default\")")
	flags.BoolVar(&o.monitor, "monitor", false, "apply nothing, and record what every rule would have done")
	flags.DurationVar(&o.probeInterval, "probe-interval", 5*time.Minute, "how often to probe the providers in use; 0 never does")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("agent", a.complete((*project.Project).Agents)))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		context.AfterFunc(ctx, stop) // so that a second signal ends the process at once
		// With so small a heap, Go would collect every few hundred requests. Pages
		// that are never touched put that off, and take no memory.
		ballast := make([]byte, 16<<20)
		defer runtime.KeepAlive(ballast)
		return a.serve(ctx, o)
	}
	return cmd
}

func (a *app) serve(ctx context.Context, o serveOptions) error {
	options, err := a.projectOptions()
	if err != nil {
		return err
	}
	options.Monitor = o.monitor
	live, err := reload.Open(options)
	if err != nil {
		return err
	}
	listener, loopback, err := server.Listen(o.addr)
	if err != nil {
		return err
	}
	defer listener.Close()
	config := o.Config
	config.Engine, config.Secrets, config.Observer = live.Engine, new(secret.Store), telemetry.Log(a.stdout)
	config.Loopback, config.Pages = loopback, playground.New(live, loopback)
	handler, err := server.New(config)
	if err != nil {
		return err
	}

	if o.monitor {
		fmt.Fprintln(a.stderr, "handrail: monitoring: nothing is masked, cut or blocked")
	}
	a.warnOfKeys(ctx, live.Current().Project)
	a.reportLoad(live.Current(), "listening on http://"+listener.Addr().String())
	go live.Watch(ctx, watchInterval, func(loaded *reload.Snapshot) { a.reportLoad(loaded, "reloaded the project") })
	go probeProviders(telemetry.NewContext(ctx, config.Observer), live, o.probeInterval)
	return server.Serve(ctx, listener, handler)
}

func (a *app) reportLoad(loaded *reload.Snapshot, outcome string) {
	for _, diagnostic := range loaded.Diagnostics {
		fmt.Fprintln(a.stderr, diagnostic)
	}
	if loaded.Err != nil {
		if loaded.Diagnostics.Err() == nil {
			fmt.Fprintln(a.stderr, loaded.Err)
		}
		outcome = "the project has errors, so the last good one stays in use"
	}
	fmt.Fprintln(a.stderr, "handrail:", outcome)
}
