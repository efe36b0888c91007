package service

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

// seriesWith lists the series for which a monitor shows a gauge above 0.
func (m *monitor) seriesWith(gauge string) (names []string) {
	m.t.Helper()
	families, err := m.SeriesMetrics().Gather()
	if err != nil {
		m.t.Fatal(err)
	}
	for _, family := range families {
		for _, sample := range family.GetMetric() {
			if family.GetName() == "tailwatch_series_"+gauge && sample.GetGauge().GetValue() > 0 {
				names = append(names, sample.GetLabel()[0].GetValue())
			}
		}
	}
	return names
}

func awaitSeriesWith(gauge string, want []string, monitors ...*monitor) {
	brokers.Await(monitors[0].t, func() error {
		var got []string
		for _, m := range monitors {
			got = append(got, m.seriesWith(gauge)...)
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			return fmt.Errorf("%s is shown for %v, and should be for %v", gauge, got, want)
		}
		return nil
	})
}

func TestEachSeriesGaugesComeFromOneMonitor(t *testing.T) {
	const yaml = quick + "\nmetrics: {max_series: 5}"
	r := newRig(t, 2)
	first, second := r.start(yaml), r.start(yaml)
	awaitOnePartitionEach(t, first, second)
	r.send(0, synthetic.Prices("A", 30, 1)...)
	r.send(1, synthetic.Prices("B", 30, 2)...)
	r.send(1, synthetic.Prices("young", 5, 3)...)
	r.drained()
	awaitSeriesWith("var", []string{"A", "B"}, first, second)
	awaitSeriesWith("is_overdue", []string{"A", "B", "young"}, first, second)

	first.stop()
	awaitSeriesWith("var", []string{"A", "B"}, first, second)
}

func TestAStoppedSeriesOutranksTheRest(t *testing.T) {
	const yaml = quick + "\nmetrics: {max_series: 1}"
	r := newRig(t, 1)
	feed := synthetic.Feed(31, 1, "A", "B")
	m := r.startAndDrain(yaml, feed[:60]...)
	m.stop()

	r.spoil("h.B", flipABit)
	m = r.start(yaml)
	r.send(0, feed[60:]...)
	awaitSeriesWith("is_stopped", []string{"B"}, m)
	if shown := m.seriesWith("var"); slices.Contains(shown, "A") {
		t.Errorf("a cap of 1 also shows %v", shown)
	}
}
