package engine

import (
	"slices"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// BenchmarkCorrections changes the latest days of ten years, oldest first, under
// the default models. Feeding those ten years is the yardstick.
func BenchmarkCorrections(b *testing.B) {
	prices := synthetic.Prices("X", 2520, 1)
	b.Run("ten years", func(b *testing.B) {
		for b.Loop() {
			newBench(b, DefaultSettings()).apply(prices...)
		}
	})
	closes := func(p *market.Price) { p.Close = new(*p.Close * (1 + float64(p.Date%7+1)/1000)) }
	exposures := func(p *market.Price) { p.Exposure = new(float64(p.Date)) }
	for _, c := range []struct {
		name       string
		back, days int
		change     func(*market.Price)
	}{
		{"last close", 1, 1, closes},
		{"oldest close", 251, 1, closes},
		{"251 closes", 251, 251, closes},
		{"251 exposures", 251, 251, exposures},
	} {
		b.Run(c.name, func(b *testing.B) {
			fed, changed := newBench(b, DefaultSettings()), slices.Clone(prices[len(prices)-c.back:][:c.days])
			fed.apply(prices...)
			fed.save()
			for i := range changed {
				c.change(&changed[i])
			}
			for b.Loop() {
				fed.pageReads = 0
				if fed.series, _, _ = Open(fed.head, fed.settings, fed); len(fed.apply(changed...)) == 0 {
					b.Fatal("nothing was corrected")
				}
			}
			b.ReportMetric(float64(fed.pageReads), "pages/op")
		})
	}
}
