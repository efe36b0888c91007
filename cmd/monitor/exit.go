package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// Exit codes, which users script against.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
	exitZone   = 3
)

var errInterrupted = errors.New("interrupted")

// zoneError says that --fail-on was met.
type zoneError struct{ error }

// usageError is an error that the user mends by changing the command line, the
// configuration or an input file.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usage marks an error as bad usage or input. It leaves nil alone.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }

// execute runs the command line, reports any error, and returns the exit code.
func execute(ctx context.Context, root *cobra.Command) int {
	started := false
	onStart(root, func() { started = true })
	root.SetFlagErrorFunc(explainNumber)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	root.PrintErrf("%s: %s\n", cmd.CommandPath(), strings.TrimSpace(err.Error()))
	if !started { // cobra refused the command line
		root.PrintErrf("Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitUsage
	}
	if errors.As(err, new(usageError)) {
		return exitUsage
	}
	if errors.As(err, new(zoneError)) {
		return exitZone
	}
	return exitFailed
}

// explainNumber puts the cure in place of strconv's account of a flag's bad number.
func explainNumber(_ *cobra.Command, err error) error {
	if bad, ok := errors.AsType[*strconv.NumError](err); ok && bad.Func == "ParseFloat" {
		return errors.New(strings.TrimSuffix(err.Error(), bad.Error()) + "write a plain number, as in 0.99 or 1e7")
	}
	return err
}

// onStart has notify called when cmd, or a command below it, begins its work.
func onStart(cmd *cobra.Command, notify func()) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			notify()
			return run(cmd, args)
		}
	}
	for _, child := range cmd.Commands() {
		onStart(child, notify)
	}
}
