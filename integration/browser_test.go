//go:build integration

package integration

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tailwatch/tailwatch/internal/testkit/process"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// browser is a headless Chromium that fails its test on any error in its console, and on any dialog.
type browser struct {
	t   *testing.T
	ctx context.Context
}

// browse starts a monitor and then a browser. Cleanups run in reverse, so the browser
// is gone first: an open page keeps asking, and would report the monitor's end as an error.
func (d *deployment) browse(t *testing.T) (*process.Server, browser) {
	server := d.serve(t)

	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, slices.Concat(chromedp.DefaultExecAllocatorOptions[:],
		[]chromedp.ExecAllocatorOption{chromedp.WindowSize(1400, 900), chromedp.WSURLReadTimeout(time.Minute)})...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	var mu sync.Mutex
	var problems []string
	must(t, chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch event := event.(type) {
		case *runtime.EventExceptionThrown:
			problems = append(problems, fmt.Sprintf("%+v", event.ExceptionDetails.Exception))
		case *log.EventEntryAdded:
			problems = append(problems, event.Entry.Text+" "+event.Entry.URL)
		case *runtime.EventConsoleAPICalled, *page.EventJavascriptDialogOpening:
			problems = append(problems, fmt.Sprintf("%+v", event))
		}
	}))
	t.Cleanup(func() {
		mu.Lock()
		defer mu.Unlock()
		if problems != nil {
			t.Errorf("the browser reported:\n%s", strings.Join(problems, "\n"))
		}
	})
	return server, browser{t, ctx}
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, actions...))
}

// await waits for a script's expression to be true, across navigations.
func (b browser) await(expression string) {
	b.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+expression+")")); err == nil && holds {
			return
		}
	}
	b.t.Fatalf("this never held: %s", expression)
}

func (b browser) awaitText(selector, text string) {
	b.t.Helper()
	b.await(fmt.Sprintf(`document.readyState === "complete" && document.querySelector(%q)?.innerText.includes(%q)`, selector, text))
}

func TestIntegrationDashboardInABrowser(t *testing.T) {
	t.Parallel()
	const hostile = "<img src=x onerror=alert(1)>"
	d := deploy(t)
	server, b := d.browse(t)
	prices := synthetic.Feed(300, 1, hostile, "EURUSD", "EURCHF")
	feed := func(prices ...market.Price) {
		monitor.Run(t, "feed", "--kafka", kafka.Addr(), "--config", d.config, writePrices(t, prices))
	}
	b.do(chromedp.Navigate(server.URL))
	b.awaitText("main", "monitor feed --kafka "+kafka.Addr())

	feed(prices...)
	b.awaitText("#table", "1 to 3 of 3")
	b.awaitText("#table", hostile)
	b.do(chromedp.KeyEvent("/" + kb.Backspace + "chf")) // chromedp types a key even when the page takes it
	b.awaitText("#table", "1 to 1 of 1")

	feed(market.Price{Series: hostile, Date: synthetic.Weekday(300), Close: new(*prices[897].Close * 0.7)})
	b.awaitText("#violations tbody tr", "35.67%") // ln 0.7
	b.await(`document.activeElement.id === "search" && document.activeElement.value === "chf" && !document.querySelector("main img")`)

	b.do(chromedp.Click(chromedp.CSS("#violations tbody a")))
	b.awaitText("h1", hostile)
	b.awaitText("#models", "garch-t")
	b.await(`document.title.includes("<img") && !document.querySelector("main img") && document.querySelector("path.alarm").getBBox().x > 0`)
	b.do(chromedp.Focus(chromedp.CSS(".plot")), chromedp.KeyEvent(kb.End))
	b.awaitText(".tip", "Violation  35.7%")

	feed(market.Price{Series: hostile, Date: synthetic.Weekday(300), Close: prices[897].Close})
	b.awaitText("#log", "Withdrawn: "+synthetic.Weekday(300).String())
	b.await(`document.activeElement.matches(".plot")`) // the chart has been replaced under it

	b.do(chromedp.EmulateViewport(360, 740))
	for _, path := range []string{"/series/" + market.Token(hostile), "/"} {
		b.do(chromedp.Navigate(server.URL + path))
		b.await(`document.documentElement.scrollWidth <= 360`)
	}

	report := filepath.Join(t.TempDir(), "report.html")
	for _, command := range []string{"fit", "backtest"} {
		monitor.Run(t, command, "--series", hostile, "--model", "garch-t", "--html", report, writePrices(t, prices))
		b.do(chromedp.Navigate("file://"+report), chromedp.Focus(chromedp.CSS(".plot")), chromedp.KeyEvent(kb.Home))
		b.awaitText("main", hostile)
		b.awaitText(".tip", "2001-") // its policy lets its own script run
	}
}
