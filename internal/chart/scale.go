package chart

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/tailwatch/tailwatch/market"
)

// Format names a way to write values, on an axis and in the read-out alike.
type Format string

// The formats.
const (
	Plain   Format = ""
	Percent Format = "percent"
)

// write keeps ticks short: 1.5M, 2%.
func (f Format) write(x float64) string {
	suffix := ""
	switch size := math.Abs(x); {
	case f == Percent:
		x, suffix = 100*x, "%"
	case size >= 1e15:
	case size >= 1e9:
		x, suffix = x/1e9, "bn"
	case size >= 1e6:
		x, suffix = x/1e6, "M"
	case size >= 1e4:
		x, suffix = x/1e3, "k"
	}
	text := strconv.FormatFloat(x, 'g', 7, 64)
	if x == 0 {
		return "0"
	}
	return strings.NewReplacer("e-0", "e−", "e+", "e", "-", "−").Replace(text) + suffix
}

// scale maps values to shares of the plot, from 0 to 1.
type scale struct {
	Axis
	low, high float64
}

func newScale(axis Axis, padding float64, columns ...[]float64) scale {
	s := scale{axis, math.Inf(1), math.Inf(-1)}
	for _, column := range append(columns, axis.Include) {
		for _, x := range column {
			if x = s.spaced(x); finite(x) {
				s.low, s.high = min(s.low, x), max(s.high, x)
			}
		}
	}
	if axis.Least != nil {
		s.low = max(s.low, s.spaced(*axis.Least))
	}
	switch {
	case !(s.low <= s.high):
		s.low, s.high = 0, 1
	case axis.Dated && s.low == s.high:
		s.low, s.high = s.low-1, s.high+1
	case s.high-s.low <= 1e-6*math.Abs(s.high):
		margin := max(0.05*math.Abs(s.high), 1e-300)
		s.low, s.high = s.low-margin, s.high+margin
	}
	margin := padding * (s.high - s.low)
	if s.high += margin; s.low != 0 || axis.Log {
		s.low -= margin
	}
	return s
}

func (s scale) spaced(x float64) float64 {
	if s.Log {
		return math.Log10(x)
	}
	return x
}

func (s scale) share(x float64) float64 { return (s.spaced(x) - s.low) / (s.high - s.low) }

type tick struct {
	share float64
	label string
}

// ticks returns at most about so many round values.
func (s scale) ticks(count int) (ticks []tick) {
	if s.Dated {
		return s.dateTicks(count)
	}
	step := roundStep((s.high - s.low) / float64(count))
	if s.Log {
		step = math.Ceil(step)
	}
	for i := math.Ceil(s.low / step); i*step <= s.high && len(ticks) <= count; i++ {
		x := i * step
		if s.Log {
			x = math.Pow(10, x)
		}
		if !finite(s.share(x)) {
			break
		}
		ticks = append(ticks, tick{s.share(x), s.Format.write(x)})
	}
	return ticks
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that reaches a step.
func roundStep(step float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= step {
			return multiple * power
		}
	}
	return 10 * power
}

func (s scale) dateTicks(count int) (ticks []tick) {
	days, first := (s.high-s.low)/float64(count), market.Date(math.Ceil(s.low)).Time()
	at, layout, months, step := first, "2 Jan", 0, int(math.Ceil(days))
	if days > 16 {
		for _, months = range []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 24000} {
			if float64(months)*30.4 >= days {
				break
			}
		}
		month := (first.Year()*12 + int(first.Month()) - 1) / months * months
		at, layout, step = time.Date(0, time.Month(month+1), 1, 0, 0, 0, 0, time.UTC), "Jan 2006", 0
		if months >= 12 {
			layout = "2006"
		}
	}
	for ; float64(market.DateOf(at)) <= s.high; at = at.AddDate(0, months, step) {
		if !at.Before(first) {
			ticks = append(ticks, tick{s.share(float64(market.DateOf(at))), at.Format(layout)})
		}
	}
	return ticks
}
