package chart

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/market"
)

func draw(t *testing.T, c Chart) string {
	t.Helper()
	html, err := c.HTML()
	if err != nil {
		t.Fatal(err)
	}
	return string(html)
}

func labels(s scale, count int) (list []string) {
	for _, tick := range s.ticks(count) {
		list = append(list, tick.label)
	}
	return list
}

func TestTicksAreRound(t *testing.T) {
	date := func(text string) float64 { d, _ := market.ParseDate(text); return float64(d) }
	for want, s := range map[string]scale{
		"−1% 0 1% 2% 3%":                      {Axis{Format: Percent}, -0.012, 0.031},
		"0 500k 1M 1.5M":                      {Axis{}, 0, 1.7e6},
		"0.01% 0.1% 1% 10%":                   {Axis{Log: true, Format: Percent}, -4.2, -0.8},
		"2000 2010 2020":                      {Axis{Dated: true}, date("1999-01-04"), date("2026-10-30")},
		"Jan 2024 Apr 2024 Jul 2024 Oct 2024": {Axis{Dated: true}, date("2023-11-15"), date("2024-11-15")},
		"1 Mar 3 Mar 5 Mar 7 Mar":             {Axis{Dated: true}, date("2024-03-01"), date("2024-03-08")},
	} {
		if got := strings.Join(labels(s, 5), " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestPointsGoWhereTheyBelongAndGapsStay(t *testing.T) {
	placed := points(Layer{X: []float64{0, 1, 2, 3, 4}, Y: []float64{0, 10, math.NaN(), 5, 5}}, scale{low: 0, high: 4}, scale{low: 0, high: 10})
	if got, want := outline(Line, placed, 1), "M0 4000h0L1000 0M3000 2000h0L4000 2000"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestThinningKeepsEveryExtreme(t *testing.T) {
	layer := Layer{X: Counting(0, 100_000), Y: make([]float64, 100_000)}
	layer.Y[54_321], layer.Y[54_322] = 1, -1
	kept := points(layer, scale{low: 0, high: 1e5}, scale{low: -1, high: 1})
	if len(kept) > 2*columns || !slices.Contains(kept, point{0.54321, 0}) || !slices.Contains(kept, point{0.54322, 1}) {
		t.Errorf("%d points are kept", len(kept))
	}
}

func TestAnyDataDrawsWithNoUndefinedFigure(t *testing.T) {
	for _, y := range [][]float64{nil, {0}, {0, 0}, {math.NaN(), math.Inf(1)}, {-1e308, 1e308}, {1e-320, 2e-320}, {7, 7}} {
		for _, axis := range []Axis{{}, {Log: true}, {Dated: true}} {
			html := draw(t, Chart{X: Counting(1, len(y)), XAxis: Axis{Dated: axis.Dated}, YAxis: Axis{Log: axis.Log}, Layers: []Layer{{Name: "y", Shape: Bars, Y: y}}})
			if bad := regexp.MustCompile(`NaN|Inf|9223372`).FindString(html); bad != "" {
				t.Errorf("%v on %+v has %s:\n%s", y, axis, bad, html)
			}
		}
	}
}

func TestALongChartKeepsEveryDot(t *testing.T) {
	y := slices.Repeat([]float64{math.NaN()}, 8000)
	copy(y[4000:], []float64{1, 2, 3, 4, 5, 6})
	if dots := strings.Count(draw(t, Chart{X: Counting(1, len(y)), Layers: []Layer{{Shape: Dots, Y: y}}}), "h0"); dots != 6 {
		t.Errorf("%d of 6 dots are drawn", dots)
	}
}

func TestTheReadOutKeepsTheUnitsOfMoney(t *testing.T) {
	if html := draw(t, Chart{X: []float64{1, 2}, Layers: []Layer{{Name: "Charge", Y: []float64{13914022.4, 0.01234567}}}}); !strings.Contains(html, "[13914022,0.012346]") {
		t.Error(html)
	}
}
