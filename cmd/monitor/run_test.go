package main

import (
	"context"
	"io"
	"strings"
)

// outcome is what a user sees of a finished command.
type outcome struct {
	code           int
	stdout, stderr string
}

// runInProcess runs a command line with some standard input, for tests that
// hold brokers of their own.
func runInProcess(ctx context.Context, stdin io.Reader, args ...string) outcome {
	var stdout, stderr strings.Builder
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	code := execute(ctx, root)
	return outcome{code, stdout.String(), stderr.String()}
}
