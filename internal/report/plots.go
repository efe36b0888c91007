package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/chart"
	"github.com/tailwatch/tailwatch/internal/diagnose"
	"github.com/tailwatch/tailwatch/market"
)

const (
	bins = 61
	lags = 30
	// tailShare of a sample is what the plots of a tail show.
	tailShare = 0.15
)

func squared(x []float64) []float64 { return floats.MulTo(make([]float64, len(x)), x, x) }

// histogram spans five deviations each way; its end bars take in what lies beyond.
func histogram(returns []float64, format chart.Format) chart.Chart {
	mean, deviation := stat.MeanStdDev(returns, nil)
	width := 10 * deviation / bins
	x, counts, normal := make([]float64, bins), make([]float64, bins), make([]float64, bins)
	for i := range x {
		x[i] = mean + float64(i-bins/2)*width
		normal[i] = float64(len(returns)) * 10 / bins * distuv.UnitNormal.Prob(float64(i-bins/2)*10/bins)
	}
	for _, r := range returns {
		if place := math.Round((r - mean) / width); !math.IsNaN(place) {
			counts[int(min(max(place, -(bins/2)), bins/2))+bins/2]++
		}
	}
	return chart.Chart{
		Title: "Histogram", XAxis: chart.Axis{Label: "Return", Format: format}, Note: "A sharper peak than the normal's goes with heavier tails. The end bars take in all beyond 5σ.",
		Layers: []chart.Layer{{Name: "Days", Shape: chart.Bars, Tone: chart.Muted, X: x, Y: counts}, {Name: "Normal", Tone: chart.Main, X: x, Y: normal}},
	}
}

// ranks picks every one of a sample's ends, and fewer between them.
func ranks(n int) (picked []int) {
	for i := 0; i < n; i += 1 + min(i, n-1-i)/40 {
		picked = append(picked, i)
	}
	return picked
}

func quantilePlot(title string, sorted []float64, quantile func(p float64) float64, format chart.Format) chart.Chart {
	var expected, observed []float64
	for _, i := range ranks(len(sorted)) {
		expected, observed = append(expected, quantile((float64(i)+0.5)/float64(len(sorted)))), append(observed, sorted[i])
	}
	return chart.Chart{
		Title: title, XAxis: chart.Axis{Label: "Expected", Format: format}, YAxis: chart.Axis{Format: format},
		Layers: []chart.Layer{{Tone: chart.Muted, X: expected, Y: expected}, {Shape: chart.Dots, Tone: chart.Main, X: expected, Y: observed}},
	}
}

func normalQQ(returns []float64, format chart.Format) chart.Chart {
	mean, deviation := stat.MeanStdDev(returns, nil)
	c := quantilePlot("QQ plot against the normal", slices.Sorted(slices.Values(returns)), func(p float64) float64 { return mean + deviation*distuv.UnitNormal.Quantile(p) }, format)
	c.Note = "Ends that bend away from the line are heavy tails."
	return c
}

// lawQQ keeps to the half of a sample that is the side's losses.
func lawQQ(what string, sample []float64, side market.Side, law *estimators.Law, format chart.Format) chart.Chart {
	losses := diagnose.Descending(sample, side)[:(len(sample)+1)/2]
	share := float64(len(losses)) / float64(len(sample))
	slices.Reverse(losses)
	c := quantilePlot("QQ plot of "+what+", "+string(side), losses, func(p float64) float64 { return law.Exceeded(share * (1 - p)) }, format)
	c.Note = "Points above the line are losses larger than the model expects."
	return c
}

func correlogram(what string, x []float64) chart.Chart {
	count, band := min(lags, len(x)-1), 1.96/math.Sqrt(float64(len(x)))
	return chart.Chart{
		Title: "Autocorrelation of " + what, X: chart.Counting(1, count), XAxis: chart.Axis{Label: "Lag"}, YAxis: chart.Axis{Include: []float64{-2 * band, 2 * band}},
		Bands: []chart.Band{{Class: "plain", From: -band, To: band}}, Note: "By chance, one bar in twenty leaves the band.",
		Layers: []chart.Layer{{Name: "Correlation", Shape: chart.Bars, Tone: chart.Main, Y: diagnose.Autocorrelations(x, count)}},
	}
}

func hillPlot(returns []float64, side market.Side) chart.Chart {
	losses := diagnose.Descending(returns, side)
	var counts, xi, low, high []float64
	for k := 10; k < int(tailShare*float64(len(losses))); k += 1 + k/100 {
		estimate := diagnose.Hill(losses, k)
		margin := 1.96 * estimate / math.Sqrt(float64(k))
		counts, xi, low, high = append(counts, float64(k)), append(xi, estimate), append(low, estimate-margin), append(high, estimate+margin)
	}
	return chart.Chart{
		Title: "Hill plot, " + string(side), X: counts, XAxis: chart.Axis{Label: "Largest losses used"}, Note: "Read ξ where the line is level; the outer lines are its 95% band.",
		Layers: []chart.Layer{{Tone: chart.Muted, Y: low}, {Tone: chart.Muted, Y: high}, {Name: "ξ", Tone: chart.Main, Y: xi}},
	}
}

func meanExcess(returns []float64, side market.Side, format chart.Format) chart.Chart {
	losses, sum := diagnose.Descending(returns, side), 0.0
	var thresholds, excesses []float64
	for k, next := 1, 4; k < len(losses)/2; k++ {
		// A loss that ties with the threshold does not exceed it.
		if sum += losses[k-1]; k >= next && losses[k] < losses[k-1] {
			next = k + 1 + k/40
			thresholds, excesses = append(thresholds, losses[k]), append(excesses, sum/float64(k)-losses[k])
		}
	}
	slices.Reverse(thresholds)
	slices.Reverse(excesses)
	return chart.Chart{
		Title: "Mean excess, " + string(side), XAxis: chart.Axis{Label: "Threshold", Format: format}, YAxis: chart.Axis{Format: format},
		Note: "A generalised Pareto tail is a straight line, rising if it is heavy.", Layers: []chart.Layer{{Shape: chart.Dots, Tone: chart.Main, X: thresholds, Y: excesses}},
	}
}

func tailPlot(title string, sample []float64, side market.Side, law *estimators.Law, format chart.Format) chart.Chart {
	losses, n := diagnose.Descending(sample, side), float64(len(sample))
	var observed, fitted, shares []float64
	for k := 0; k < int(tailShare*n); k += 1 + k/40 {
		share := (float64(k) + 0.5) / n
		observed, fitted, shares = append(observed, losses[k]), append(fitted, law.Exceeded(share)), append(shares, share)
	}
	return chart.Chart{
		Title: title, XAxis: chart.Axis{Label: "Loss", Format: format}, YAxis: chart.Axis{Log: true, Format: chart.Percent}, Note: "The share of days with a loss so large.",
		Layers: []chart.Layer{{Name: "Seen", Shape: chart.Dots, Tone: chart.Second, X: observed, Y: shares}, {Name: "Fitted", Tone: chart.Main, X: fitted, Y: shares}},
	}
}
