package web

import (
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
	"github.com/tailwatch/tailwatch/state"
)

func (d *deployment) requireAll(path string, status int, parts ...string) {
	d.Helper()
	body := d.get(path, status)
	for _, part := range parts {
		if !strings.Contains(body, part) {
			d.Errorf("%s lacks %q", path, part)
		}
	}
	if bad := regexp.MustCompile(`<img src=x|NaN|<nil>|ZgotmplZ|0xc0| style=`).FindString(body); bad != "" {
		d.Errorf("%s has %q", path, bad)
	}
}

func TestPages(t *testing.T) {
	d, _ := stocked(t)
	d.startReplica() // it has to find the latest alerts in the stream
	const shown = "=&lt;img src=x onerror=alert(1)&gt;&#34;&#39;"
	d.requireAll("/", 200, shown, `<span class="zone red">red</span>`, "correction from 2001-10-08", "since 2001-01-05")
	d.requireAll(`/?q="><img+src=x`, 200, "No series matches")
	d.requireAll("/series/"+market.Token(hostile), 200, "<h1>"+shown, "Exceptions in the last 250 days", "Capital charge, EUR", "Added:", "garch-normal")
	d.requireAll("/series/bare?model=garch-normal&level=0.975&range=1y&events=all", 200, "against garch-normal, long, 97.5%", "per unit of exposure", ">omega<", "is-forecast")
	d.requireAll("/series/bare?model=care-sav&from=2001-06-01&to=2001-06-01", 200, "Expectile")
	d.requireAll("/series/bare?from=2030-01-01", 200, "no days in this range")
	d.requireAll("/series/desk", 200, "against reported", "Eligible", "the day has no pnl")
	d.requireAll("/series/young", 200, "5 days")
	d.requireAll("/series/"+market.Token("<img src=x>"), 404, "no such series")
	d.requireAll("/?sort=<img+src=x>", 400, "choose from")
	if policy := d.do(d.request("/")).Header().Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}
}

func TestAnEmptyMonitorSaysWhatToSendAndThenFollows(t *testing.T) {
	d := deploy(t)
	body := d.get("/", 200)
	if want := "monitor feed --kafka " + d.config.Kafka.Brokers[0] + " prices.csv"; !strings.Contains(body, want) {
		t.Errorf("it does not say %q: %s", want, body)
	}
	again := d.request("/")
	again.Header.Set("Tailwatch-Version", regexp.MustCompile(`data-version="(.*?)"`).FindStringSubmatch(body)[1])
	if got := d.do(again).Code; got != http.StatusNoContent {
		t.Errorf("with nothing new it gives %d", got)
	}
	d.send(synthetic.Prices("first", 1, 1)...)
	brokers.Await(t, func() error {
		if !strings.Contains(d.do(again).Body.String(), "series/first") {
			return errors.New("the new series is not shown")
		}
		return nil
	})

	d.requireAll("/healthz", 200, "ok")
	d.requireAll("/readyz", 200, "ready")
	d.get("/assets/none.css", 404)
	if metrics := d.get("/metrics", 200); !strings.Contains(metrics, `tailwatch_events_total{kind="violation"} 0`) {
		t.Error(metrics)
	}
	post := d.request("/readyz")
	if post.Method = http.MethodPost; d.do(post).Code != http.StatusMethodNotAllowed {
		t.Error("it takes a POST")
	}

	d.nats.Close()
	brokers.Await(t, func() error {
		if response := d.do(d.request("/")); response.Code != http.StatusServiceUnavailable || !strings.Contains(response.Body.String(), "is unreachable") {
			return fmt.Errorf("with NATS down it gives %d", response.Code)
		}
		return nil
	})
	d.requireAll("/readyz", 503, "not ready: NATS")
	d.requireAll("/healthz", 200, "ok")
}

// BenchmarkOverview renders the page, and lists a page of the API, among 10,000 series.
func BenchmarkOverview(b *testing.B) {
	d := deploy(b)
	heads := store.New(state.New(d.js, "tailwatch"))
	for i := range 10_000 {
		standing := engine.Summary{Days: 1, Fingerprint: 1, Exceptions: i % 13, Zone: capital.TrafficLight(i % 13), Charge: new(float64(i * 7919 % 1000))}
		if _, err := heads.SwapHead(b.Context(), fmt.Sprint("S", i), &store.Head{Standing: standing, Marks: store.Marks{{Partition: 1}}}, 0); err != nil {
			b.Fatal(err)
		}
	}
	d.await("/api/v1/series?limit=1", func(body string) bool { return strings.Contains(body, `"total":10000`) })
	for name, path := range map[string]string{"page": "/", "api": "/api/v1/series"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				d.get(path, 200)
			}
		})
	}
}
