package pipeline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/demo"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
	"github.com/tailwatch/tailwatch/market"
)

const (
	// warm is a history that fills the default window.
	warm = 1100
	year = 255
)

// table is printed once all have run, so that nothing comes between its rows.
type table struct{ strings.Builder }

// row adds a figure, and whether it is under its target if it has one.
func (t *table) row(work string, figure float64, unit string, target float64) {
	verdict := ""
	if target > 0 {
		verdict = fmt.Sprintf("under %-3g %s", target, map[bool]string{true: "met", false: "MISSED"}[figure < target])
	}
	fmt.Fprintln(t, strings.TrimRight(fmt.Sprintf("%-64s %9.2f %-9s %s", work, figure, unit, verdict), " "))
}

func BenchmarkPipeline(b *testing.B) {
	binary, err := process.BuildMonitor(b.TempDir())
	must(b, err)
	var t table
	defer func() { fmt.Print("\n", t.String(), "\n") }()

	b.Run("close", func(b *testing.B) { averageDay(newRig(b, binary, ""), &t) })
	b.Run("unbatched", func(b *testing.B) { unbatchedDay(newRig(b, binary, ""), &t) })
	b.Run("refit", func(b *testing.B) { heavyDay(newRig(b, binary, ""), &t, "all refit", 60, courseDay.refits) })
	b.Run("backtest", func(b *testing.B) { heavyDay(newRig(b, binary, ""), &t, "all backtest", 0, courseDay.backtests) })
	b.Run("backfill", func(b *testing.B) { backfill(newRig(b, binary, ""), &t) })
	for _, g := range []growth{
		{"1,000 series", 1000, warm, ""},
		{"10,000 series", 10_000, warm, ""},
		{"100,000 series", 100_000, warm, "limits: {cached_series: 100000}"},
		{"100,000 series, 10,000 cached", 100_000, warm, "limits: {cached_series: 10000}"},
		{"1,000 series of 2 years, window 250", 1000, 2 * year, "defaults: {window: 250}"},
		{"1,000 series of 20 years, window 250", 1000, 20 * year, "defaults: {window: 250}"},
		{"1,000 series of 20 years, window 1,000", 1000, 20 * year, ""},
		{"1,000 series of 40 years, window 10,000", 1000, 10_100, "defaults: {window: 10000}"},
	} {
		b.Run("growth/"+g.name, func(b *testing.B) { g.measure(newRig(b, binary, g.settings), &t) })
	}
}

func (r *rig) median(bk book, closes int) closing {
	var all []closing
	for range closes {
		all = append(all, r.closeDay(bk))
	}
	slices.SortFunc(all, func(a, b closing) int { return cmp.Compare(a.took, b.took) })
	return all[closes/2]
}

func averageDay(r *rig, t *table) {
	bk := newBook(10_000, courses(r.B, r.config, warm), staggered)
	r.startNATS(func(to *store.Store) { bk.seed(r.B, to, 6, false) })
	r.startMonitor()
	r.closeDay(bk)
	r.stopMonitor()

	joining := r.startMonitor()
	first, usual := r.closeDay(bk), r.median(bk, 3)
	size := float64(len(bk))
	heap, resident := r.metric("go_gc_heap_live_bytes", ""), r.metric("process_resident_memory_bytes", "")
	delays := r.delays(bk[:1000])
	r.stopMonitor()
	relayed, batched := r.relayDay(usual, false), r.relayDay(usual, true)

	t.row("A close of 10,000 series", usual.took.Seconds(), "s", 5)
	t.row("  the same bytes with no engine", relayed.Seconds(), "s", 0)
	t.row("  ratio", usual.took.Seconds()/relayed.Seconds(), "x", 2)
	t.row("  the same bytes with no engine, in atomic batches", batched.Seconds(), "s", 0)
	t.row("  ratio", usual.took.Seconds()/batched.Seconds(), "x", 0)
	t.row("  the monitor's processor time", usual.cpu.Seconds(), "s", 0)
	t.row("Taking them over: starting, and the first close's extra time", (joining + first.took - usual.took).Seconds(), "s", 5)
	t.row("  of which starting", joining.Seconds(), "s", 0)
	t.row("One price to its event, median", 1000*delays[len(delays)/2].Seconds(), "ms", 0)
	t.row("  99th percentile", 1000*delays[len(delays)*99/100].Seconds(), "ms", 50)
	t.row("Live heap for each series", heap/size/1000, "KB", 40)
	t.row("Resident memory for each series", resident/size/1000, "KB", 0)
	t.row("State written for each price", kilobytes(usual.writes)/size, "KB", 8)
	t.row("Events for each price", kilobytes(usual.events)/size, "KB", 0)
}

// unbatchedDay is an average close with each write made by itself, as on a cluster or an older server.
func unbatchedDay(r *rig, t *table) {
	bk := newBook(10_000, courses(r.B, r.config, warm), staggered)
	r.startNATS(func(to *store.Store) { bk.seed(r.B, to, 4, false) })
	r.startMonitor() // creates the stream
	r.stopMonitor()
	for _, stream := range []string{eventStream, stateStream} {
		settings := r.info(stream).Config
		settings.AllowAtomicPublish = false
		_, err := r.js.UpdateStream(r.Context(), settings)
		must(r.B, err)
	}
	r.startMonitor()
	r.closeDay(bk)
	usual := r.median(bk, 3)
	r.stopMonitor()
	if r.info(eventStream).Config.AllowAtomicPublish || r.info(stateStream).Config.AllowAtomicPublish {
		r.Fatal("the monitor allowed batches again")
	}
	relayed := r.relayDay(usual, false)

	t.row("A close of 10,000 series with no atomic batches", usual.took.Seconds(), "s", 5)
	t.row("  the same bytes with no engine", relayed.Seconds(), "s", 0)
	t.row("  ratio", usual.took.Seconds()/relayed.Seconds(), "x", 2)
	t.row("  the monitor's processor time", usual.cpu.Seconds(), "s", 0)
}

// delays sends prices one at a time, and returns how soon a subscriber had each one's first event, sorted.
func (r *rig) delays(bk book) (delays []time.Duration) {
	consumer, err := r.js.OrderedConsumer(r.Context(), eventStream, jetstream.OrderedConsumerConfig{DeliverPolicy: jetstream.DeliverNewPolicy})
	must(r.B, err)
	messages, err := consumer.Messages()
	must(r.B, err)
	defer messages.Stop()
	for i := range bk {
		prices, want := bk[i : i+1].next(r.B)
		time.Sleep(5 * time.Millisecond) // for the monitor to commit, and be idle
		start := time.Now()
		r.send(prices)
		got := make([]jetstream.Msg, len(want))
		for n := range got {
			got[n], err = messages.Next(jetstream.NextMaxWait(time.Minute))
			if must(r.B, err); n == 0 {
				delays = append(delays, time.Since(start))
			}
		}
		r.requireEvents(got, want)
	}
	slices.Sort(delays)
	return delays
}

// heavyDay is a close on which every series does the same rare work, as after a common backfill.
func heavyDay(r *rig, t *table, work string, target float64, does func(courseDay) bool) {
	all := courses(r.B, r.config, warm)
	age := slices.IndexFunc(all[0].days[2:], does)
	bk := newBook(10_000, all, func(int) int { return age })
	r.startNATS(func(to *store.Store) { bk.seed(r.B, to, 2, false) })
	r.startMonitor()
	r.closeDay(bk)
	heavy := r.closeDay(bk)
	t.row("A close of 10,000 series that "+work, heavy.took.Seconds(), "s", target)
	t.row("  the monitor keeps busy, on its one partition", heavy.cpu.Seconds()/heavy.took.Seconds(), "cores", 0)
	if joins := strings.Count(r.monitor.Logs(), "joined the Kafka consumer group"); joins != 1 {
		r.Fatalf("the monitor joined its group %d times", joins)
	}
}

func backfill(r *rig, t *table) {
	const copies, days = 20, 10 * year
	rates, err := demo.Prices()
	must(r.B, err)
	var prices []market.Price
	for _, rate := range rates[:6*days] {
		for i := range copies {
			prices = append(prices, market.Price{Series: fmt.Sprint(rate.Series, i), Date: rate.Date, Close: rate.Close, Backfill: true})
		}
	}
	r.startNATS(func(*store.Store) {})
	r.startMonitor()
	start := time.Now()
	r.send(prices)
	for r.metric("tailwatch_prices_total", "applied") < float64(len(prices)) {
		time.Sleep(50 * time.Millisecond)
	}
	t.row("Backfill of ten years, date by date", float64(len(prices))/time.Since(start).Seconds(), "prices/s", 0)
	t.row("  state kept for each price", float64(r.state(stateStream).Bytes)/float64(len(prices))/1000, "KB", 0)
}

type growth struct {
	name            string
	series, history int
	settings        string
}

func (g growth) measure(r *rig, t *table) {
	closes := 1 + 2*min(2, 10_000/g.series)
	bk := newBook(g.series, courses(r.B, r.config, g.history), staggered)
	r.startNATS(func(to *store.Store) { bk.seed(r.B, to, 1+closes, g.series <= 1000) })
	r.startMonitor()
	r.closeDay(bk)
	c, size := r.median(bk, closes), float64(g.series)
	fmt.Fprintf(t, "%-42s each price %4.0f µs, processor %4.0f µs, state %4.1f KB; resident %4.0f MB\n", g.name+":",
		1e6*c.took.Seconds()/size, 1e6*c.cpu.Seconds()/size, kilobytes(c.writes)/size, r.metric("process_resident_memory_bytes", "")/1e6)
}
