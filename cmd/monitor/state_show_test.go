//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
)

func TestStateShowPricesAsTheMonitorDid(t *testing.T) {
	file := filepath.Join(t.TempDir(), "tailwatch.yaml")
	const settings = `defaults: {currency: CHF, capital: {multipliers: [5, 6, 6, 6, 6, 6, 7], specific_risk: 1000}}`
	if err := os.WriteFile(file, []byte(settings), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TAILWATCH_CONFIG", file)
	served := serveEmbedded(t, t.TempDir())
	t.Cleanup(func() { _ = served.process.Wait() })
	t.Setenv("TAILWATCH_CONFIG", "")

	succeeds(t, `{"series": "desk", "date": "2024-01-02", "pnl": 1, "var": {"0.99": 100}}`+"\n", "feed", "--kafka", served.Kafka, "-")
	at := stateAt{t, served.NATS}
	brokers.Await(t, func() error {
		if got := at.run("", "show", "desk"); !strings.Contains(got.stdout, "charge") {
			return fmt.Errorf("it shows %+v", got)
		}
		return nil
	})
	at.expect(exitDone, `charge +2,581 CHF`, "", "show", "desk") // 1,000 + 5 × √10 × 100
}
