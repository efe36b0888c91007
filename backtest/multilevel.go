package backtest

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
)

// Multilevel is Leccadito, Boffelli and Urga's test of several levels at once:
// Pearson's statistic for the table of how many levels were breached on a day and
// on an earlier one, summed over lags 1 to lags. The samples are of the same days.
func Multilevel(samples []Sample, lags int, options Options) (Result, error) {
	if lags < 1 {
		return Result{}, fmt.Errorf("there are %d lags: give 1 or more", lags)
	}
	samples = slices.SortedFunc(slices.Values(samples), func(a, b Sample) int { return cmp.Compare(a.Level, b.Level) })
	table := breaches{lags: lags, tails: []float64{1}}
	for i, sample := range samples {
		switch err := sample.check(); {
		case err != nil:
			return Result{}, err
		case len(sample.Loss) != len(samples[0].Loss) || i > 0 && sample.Level == samples[i-1].Level:
			return Result{}, errors.New("the samples must be of the same days, and each of another level")
		case sample.VaR == nil:
			return because("the forecasts have no VaR"), nil
		}
		table.n, table.tails = len(sample.Loss), append(table.tails, tailProbability(sample.Level))
	}
	switch {
	case len(samples) < 2:
		return because("it needs two or more levels"), nil
	case table.n <= lags:
		return because("it needs more than %d days", lags), nil
	}
	table.tails = append(table.tails, 0)
	r := &run{options: options, random: seeded(options.Seed, "multilevel")}
	null := sharedNull(nullKey{test: fmt.Sprint("multilevel", lags, table.tails), n: table.n}, table.null)
	return r.monteCarlo(table.statistic(breachesOf(samples)), options.draws(), null.at), nil
}

// breach is a day on which some levels were breached.
type breach struct{ day, levels int }

func breachesOf(samples []Sample) (found []breach) {
	counts := make([]int, len(samples[0].Loss))
	for _, sample := range samples {
		for _, day := range sample.Violations() {
			counts[day]++
		}
	}
	for day, count := range counts {
		if count > 0 {
			found = append(found, breach{day, count})
		}
	}
	return found
}

type breaches struct {
	n, lags int
	// tails[k] is the probability that k or more levels are breached.
	tails []float64
}

func (b breaches) null(random *rand.Rand) func() float64 {
	hits := newNullHits(b.n, b.tails[1], 0, random)
	var drawn []breach
	return func() float64 {
		drawn = drawn[:0]
		for _, day := range hits.next() {
			levels := 1
			for u := random.Float64() * b.tails[1]; u < b.tails[levels+1]; {
				levels++
			}
			drawn = append(drawn, breach{day, levels})
		}
		return b.statistic(drawn)
	}
}

func (b breaches) statistic(found []breach) (sum float64) {
	size := len(b.tails) - 1
	cells := make([]int, size*size) // by today's count, then the earlier day's
	for lag := 1; lag <= b.lags; lag++ {
		clear(cells)
		cells[0] = b.n - lag
		move := func(from, to int) { cells[from], cells[to] = cells[from]-1, cells[to]+1 }
		earlier := 0
		for _, today := range found {
			if today.day+lag < b.n {
				move(0, today.levels)
			}
			for found[earlier].day < today.day-lag {
				earlier++
			}
			if then := found[earlier]; then.day == today.day-lag {
				move(then.levels, today.levels*size+then.levels)
			} else if today.day >= lag {
				move(0, today.levels*size)
			}
		}
		for i, count := range cells {
			x, y := i/size, i%size
			expected := float64(b.n-lag) * (b.tails[x] - b.tails[x+1]) * (b.tails[y] - b.tails[y+1])
			sum += (float64(count) - expected) * (float64(count) - expected) / expected
		}
	}
	return sum
}
