//go:build integration

package integration

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

func TestIntegrationDashboardBehindAToken(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	d.config = writeFile(t, "token.yaml", "http: {token: sesame}\nkafka: {topic: "+d.topic.name+", group: "+d.topic.name+"}")
	server, b := d.browse(t)
	// The browser answers the challenge from the address, and then as if the password had been typed.
	b.do(chromedp.Navigate(strings.Replace(server.URL, "//", "//any:sesame@", 1)))
	b.awaitText("#pulse", "Live")

	monitor.Run(t, "feed", "--kafka", kafka.Addr(), "--config", d.config, writePrices(t, synthetic.Feed(260, 1, "EURUSD", "EURCHF")))
	b.awaitText("#table", "1 to 2 of 2")
	b.do(chromedp.SendKeys(chromedp.CSS("#search"), "chf"))
	b.awaitText("#table", "1 to 1 of 1")

	b.do(chromedp.Navigate(server.URL + "/series/EURCHF"))
	const download = `fetch(document.querySelector('a[href*="csv"]').href).then(response => response.text())`
	csv, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](download, chromedp.EvalAwaitPromise))
	must(t, err)
	if !strings.Contains(csv, "date,") {
		t.Errorf("the link to the history gave %q", csv)
	}
}
