// Command monitor is Tailwatch: prices in from Kafka; VaR violations, Basel
// zones and capital out to NATS.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean end; a second one kills.
	context.AfterFunc(ctx, stop)
	cobra.EnableCommandSorting = false
	os.Exit(execute(ctx, newRootCommand()))
}
